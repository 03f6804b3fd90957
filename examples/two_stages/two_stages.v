// The circuit that docs/internals/outcomes.md follows: two half buffers for one dual-rail bit.
`timescale 1ns / 1ns

module two_stages (input a_t, a_f, output a_ack, output z_t, z_f, input z_ack);
  wire m_t, m_f, en1, en2;

  C2     first_t  (.Y(m_t), .A(a_t), .B(en1));
  C2     first_f  (.Y(m_f), .A(a_f), .B(en1));
  or  #2 done     (a_ack, m_t, m_f);

  C2     second_t (.Y(z_t), .A(m_t), .B(en2));
  C2     second_f (.Y(z_f), .A(m_f), .B(en2));
  nor #2 enable1  (en1, z_t, z_f);
  not #1 enable2  (en2, z_ack);
endmodule
