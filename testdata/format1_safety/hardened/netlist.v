// Written by qdiscope harden.
// Two half buffers for one dual-rail bit, with a checker on the first.
`timescale 1ns / 1ns

module guarded (input a_t, a_f, output a_ack, output z_t, z_f, input z_ack, output clash_n, output wire clash);
  wire a_ack_raw, a_ack_raw_b, clash_n_raw, clash_n_raw_b, clash_watch_1, m_f_b;
  wire z_f_raw, z_f_raw_b;
  wire m_t, m_f, en1, en2;

  C2    first_t  (.Y(m_t), .A(a_t), .B(en1));
  (* keep, dont_touch = "true" *) C2    first_f  (.Y(m_f), .A(a_f), .B(en1));
  (* keep, dont_touch = "true" *) C2 first_f_b  (.Y(m_f_b), .A(a_f), .B(en1));
  (* keep, dont_touch = "true" *) OR2   done     (.Y(a_ack_raw), .A(m_t), .B(m_f));
  (* keep, dont_touch = "true" *) C2 done_check (.Y(a_ack), .A(a_ack_raw), .B(a_ack_raw_b));
  (* keep, dont_touch = "true" *) OR2 done_b     (.Y(a_ack_raw_b), .A(m_t), .B(m_f_b));
  (* keep, dont_touch = "true" *) NAND2 check    (.Y(clash_n_raw), .A(m_t), .B(m_f));
  (* keep, dont_touch = "true" *) C2 check_check (.Y(clash_n), .A(clash_n_raw), .B(clash_n_raw_b));
  (* keep, dont_touch = "true" *) NAND2 check_b    (.Y(clash_n_raw_b), .A(m_t), .B(m_f_b));

  C2    second_t (.Y(z_t), .A(m_t), .B(en2));
  (* keep, dont_touch = "true" *) C2    second_f (.Y(z_f_raw), .A(m_f), .B(en2));
  (* keep, dont_touch = "true" *) C2 second_f_check (.Y(z_f), .A(z_f_raw), .B(z_f_raw_b));
  (* keep, dont_touch = "true" *) C2 second_f_b (.Y(z_f_raw_b), .A(m_f_b), .B(en2));
  NOR2  enable1  (.Y(en1), .A(z_t), .B(z_f));
  INV   enable2  (.Y(en2), .A(z_ack));
  (* keep, dont_touch = "true" *) NAND2 watch_1 (.Y(clash_watch_1), .A(z_t), .B(z_f));
  (* keep, dont_touch = "true" *) INV watch (.Y(clash), .A(clash_watch_1));
endmodule
