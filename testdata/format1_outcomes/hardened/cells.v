// Written by qdiscope harden.
`timescale 1ns/1fs

`celldefine
module INV (output Y, input A);
  assign #(1, 1) Y = ~A;
endmodule
`endcelldefine

`celldefine
module OR2 (output Y, input A, input B);
  assign #(2, 3) Y = A | B;
endmodule
`endcelldefine

`celldefine
module C2 (output Y, input A, input B);
  assign #(5, 5) Y = A & B | Y & ~(~A & ~B);
endmodule
`endcelldefine

`celldefine
module C2R_locked (output Y, input A, input B, input R, input L);
  assign #(5, 5) Y = A & B & ~R & ~L | Y & ~(~A & ~B | R);
endmodule
`endcelldefine
