// N messages are sent, each up to four times. A try succeeds if the message and its receipt both get through.
dtmc

const int N;
const double p;
const double q;

module sender
  sent : [0..N];
  tries : [0..4];
  arrived : bool;
  [] sent < N & tries < 4 & !arrived -> p : (arrived'=true) + 1-p : (tries'=tries+1);
  [] arrived -> q : (arrived'=false) & (sent'=sent+1) & (tries'=0) + 1-q : (arrived'=false) & (tries'=tries+1);
endmodule
