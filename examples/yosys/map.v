// Yosys's one-bit gates, as cells of ../cells.yaml.
module \$_NOT_ (input A, output Y);
  INV _TECHMAP_REPLACE_ (.Y(Y), .A(A));
endmodule

module \$_AND_ (input A, B, output Y);
  AND2 _TECHMAP_REPLACE_ (.Y(Y), .A(A), .B(B));
endmodule

module \$_OR_ (input A, B, output Y);
  OR2 _TECHMAP_REPLACE_ (.Y(Y), .A(A), .B(B));
endmodule
