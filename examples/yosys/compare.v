// Tells whether two dual-rail words are equal. The logic is behavioural; only the C-elements are cells.
module compare #(parameter BITS = 4) (
  input             reset,
  input  [BITS-1:0] a_t, a_f, b_t, b_f,
  output            ack_out,
  output            equal_t, equal_f,
  input             ack_in
);
  wire enable = ~ack_in;

  // Whether each bit is the same in both words, and whether all are, up to that bit.
  wire [BITS-1:0] same_t, same_f, all_t, all_f;
  assign all_t[0] = same_t[0];
  assign all_f[0] = same_f[0];

  genvar i;
  generate
    for (i = 0; i < BITS; i = i + 1) begin : column
      wire [3:0] m;
      minterms bits ({a_t[i], a_f[i]}, {b_t[i], b_f[i]}, m);
      assign same_t[i] = m[0] | m[3];
      assign same_f[i] = m[1] | m[2];
    end
    for (i = 1; i < BITS; i = i + 1) begin : chain
      wire [3:0] m;
      minterms bits ({same_t[i], same_f[i]}, {all_t[i-1], all_f[i-1]}, m);
      assign all_t[i] = m[3];
      assign all_f[i] = |m[2:0];
    end
  endgenerate

  C2R latch_t (.Y(equal_t), .A(all_t[BITS-1]), .B(enable), .R(reset));
  C2R latch_f (.Y(equal_f), .A(all_f[BITS-1]), .B(enable), .R(reset));
  assign ack_out = equal_t | equal_f;
endmodule

module minterms (input [1:0] a, b, output [3:0] m);
  C2 gate[3:0] (.Y(m), .A({a, a}), .B({b[1], b[1], b[0], b[0]}));
endmodule
