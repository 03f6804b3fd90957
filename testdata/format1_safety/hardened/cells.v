// Written by qdiscope harden.
`timescale 1ns/1fs

`celldefine
module C2 (output Y, input A, input B);
  assign #(5, 5) Y = A & B | Y & ~(~A & ~B);
endmodule
`endcelldefine

`celldefine
module OR2 (output Y, input A, input B);
  assign #(2, 2) Y = A | B;
endmodule
`endcelldefine

`celldefine
module NAND2 (output Y, input A, input B);
  assign #(2, 2) Y = ~A | ~B;
endmodule
`endcelldefine

`celldefine
module NOR2 (output Y, input A, input B);
  assign #(2, 2) Y = ~A & ~B;
endmodule
`endcelldefine

`celldefine
module INV (output Y, input A);
  assign #(1, 1) Y = ~A;
endmodule
`endcelldefine
