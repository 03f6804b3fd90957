// The circuit that docs/internals/sweep.md follows: a fork, a join, and a gate that lets the result out.
`timescale 1ns / 1ns

module fork_join (input a, en, output y);
  buf #1 (n, a);
  buf #2 (p, n);
  and #3 (q, n, n);
  and #2 (j, p, q);
  and #1 (y, j, en);
endmodule
