// The three-stage Muller pipeline of El Shehaby, Függer and Steininger (FORMATS 2023).
// An inverter at each end plays the source and the sink.
module muller (output c1, output c3);
  wire c_in, c2, en1, en2, en3;

  INV source (.Y(c_in), .A(c1));

  C2  stage1  (.Y(c1), .A(c_in), .B(en1));
  INV enable1 (.Y(en1), .A(c2));
  C2  stage2  (.Y(c2), .A(c1), .B(en2));
  INV enable2 (.Y(en2), .A(c3));
  C2  stage3  (.Y(c3), .A(c2), .B(en3));

  INV sink (.Y(en3), .A(c3));
endmodule
