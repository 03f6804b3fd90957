// A ring of Muller stages. Its reset spreads the tokens evenly: each is a run of ones and a run of zeros.
module ring #(parameter STAGES = 20, TOKENS = 4) (input reset, output first, last);
  wire [STAGES-1:0] c, en;
  assign first = c[0];
  assign last = c[STAGES-1];

  genvar i;
  generate
    for (i = 0; i < STAGES; i = i + 1) begin : stage
      INV enable (.Y(en[i]), .A(c[(i + 1) % STAGES]));
      if (2 * TOKENS * i / STAGES % 2 == 0) begin : high
        C2S gate (.Y(c[i]), .A(c[(i + STAGES - 1) % STAGES]), .B(en[i]), .S(reset));
      end else begin : low
        C2R gate (.Y(c[i]), .A(c[(i + STAGES - 1) % STAGES]), .B(en[i]), .R(reset));
      end
    end
  endgenerate
endmodule
