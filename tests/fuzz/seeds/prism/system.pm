dtmc
global g : [0..2];
module a x : [0..2]; [s] x<2 -> 0.5:(x'=x+1) + 0.5:true; [] g=0 -> (g'=1); endmodule
module b y : bool; [t] true -> (y'=!y); [u] y -> true; endmodule
system (a {s<-t}) |[t]| (b / {u}) endsystem
init x+g<=1 & !y endinit
$ P=? [ G x<2 ]; filter(argmax, func(mod, x, 2)^2)
