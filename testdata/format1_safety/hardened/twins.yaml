# Written by qdiscope harden.
- [m_f, m_f_b]
- [a_ack_raw, a_ack_raw_b]
- [clash_n_raw, clash_n_raw_b]
- [z_f_raw, z_f_raw_b]
