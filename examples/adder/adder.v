// A dual-rail, four-phase pipeline: a half buffer, a ripple-carry adder, and another half buffer.
module adder #(parameter BITS = 4) (
  input             reset,
  input  [BITS-1:0] a_t, a_f, b_t, b_f,
  output            ack_out,
  output [BITS:0]   sum_t, sum_f,
  input             ack_in
);
  wire [BITS-1:0] x_t, x_f, y_t, y_f;
  wire [BITS:0]   s_t, s_f;
  wire [BITS:1]   carry_t, carry_f;
  wire            taken;

  half_buffer #(2 * BITS) operands (
    .reset(reset), .d_t({b_t, a_t}), .d_f({b_f, a_f}), .done(ack_out),
    .q_t({y_t, x_t}), .q_f({y_f, x_f}), .ack(taken)
  );

  half_adder first (
    .a({x_t[0], x_f[0]}), .b({y_t[0], y_f[0]}),
    .sum({s_t[0], s_f[0]}), .carry({carry_t[1], carry_f[1]})
  );
  genvar i;
  generate
    for (i = 1; i < BITS; i = i + 1) begin : column
      full_adder add (
        .a({x_t[i], x_f[i]}), .b({y_t[i], y_f[i]}), .c({carry_t[i], carry_f[i]}),
        .sum({s_t[i], s_f[i]}), .carry({carry_t[i+1], carry_f[i+1]})
      );
    end
  endgenerate
  assign s_t[BITS] = carry_t[BITS];
  assign s_f[BITS] = carry_f[BITS];

  half_buffer #(BITS + 1) result (
    .reset(reset), .d_t(s_t), .d_f(s_f), .done(taken),
    .q_t(sum_t), .q_f(sum_f), .ack(ack_in)
  );
endmodule

// Delay-insensitive minterm synthesis: a C-element for each combination of the inputs.
// Each pair of rails is {true, false}.
module half_adder (input [1:0] a, b, output [1:0] sum, carry);
  wire m0, m1, m2;
  C2 minterm0 (.Y(m0), .A(a[0]), .B(b[0]));
  C2 minterm1 (.Y(m1), .A(a[1]), .B(b[0]));
  C2 minterm2 (.Y(m2), .A(a[0]), .B(b[1]));
  C2 minterm3 (.Y(carry[1]), .A(a[1]), .B(b[1]));
  OR2 sum_true    (.Y(sum[1]), .A(m1), .B(m2));
  OR2 sum_false   (.Y(sum[0]), .A(m0), .B(carry[1]));
  OR2 carry_false (.Y(carry[0]), .A(m0), .B(sum[1]));
endmodule

module full_adder (input [1:0] a, b, c, output [1:0] sum, carry);
  wire [7:0] m;
  genvar k;
  generate
    for (k = 0; k < 8; k = k + 1) begin : minterm
      C3 gate (.Y(m[k]), .A(a[k % 2]), .B(b[k / 2 % 2]), .C(c[k / 4]));
    end
  endgenerate
  OR4 sum_true    (.Y(sum[1]), .A(m[1]), .B(m[2]), .C(m[4]), .D(m[7]));
  OR4 sum_false   (.Y(sum[0]), .A(m[0]), .B(m[3]), .C(m[5]), .D(m[6]));
  OR4 carry_true  (.Y(carry[1]), .A(m[3]), .B(m[5]), .C(m[6]), .D(m[7]));
  OR4 carry_false (.Y(carry[0]), .A(m[0]), .B(m[1]), .C(m[2]), .D(m[4]));
endmodule
