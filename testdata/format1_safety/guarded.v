// Two half buffers for one dual-rail bit, with a checker on the first.
`timescale 1ns / 1ns

module guarded (input a_t, a_f, output a_ack, output z_t, z_f, input z_ack, output clash_n);
  wire m_t, m_f, en1, en2;

  C2    first_t  (.Y(m_t), .A(a_t), .B(en1));
  C2    first_f  (.Y(m_f), .A(a_f), .B(en1));
  OR2   done     (.Y(a_ack), .A(m_t), .B(m_f));
  NAND2 check    (.Y(clash_n), .A(m_t), .B(m_f));

  C2    second_t (.Y(z_t), .A(m_t), .B(en2));
  C2    second_f (.Y(z_f), .A(m_f), .B(en2));
  NOR2  enable1  (.Y(en1), .A(z_t), .B(z_f));
  INV   enable2  (.Y(en2), .A(z_ack));
endmodule
