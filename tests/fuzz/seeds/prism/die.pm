// Knuth and Yao's die, from a coin that shows heads with the probability p.
// A node of the tree is k, and its children are 2k and 2k + 1. The two outer leaves start again.
dtmc

const double p;

module tree
  k : [1..15] init 1;
  [toss] k<8 -> p : (k'=k=4 ? 2 : 2*k) + 1-p : (k'=k=7 ? 3 : 2*k+1);
endmodule

formula face = k-8;
label "done" = k>8;

rewards "tosses"
  [toss] true : 1;
endrewards
$ const int t = 3; "a": P=? [ F<=t face=1 ]; R{"tosses"}=? [ F "done" ]
filter(avg, P>0.5 [ k<4 U[1,2] k=5 {"init"} ] ? 1 : log(2, 4), !"deadlock"); S=? [ k=9 ] * "a"
