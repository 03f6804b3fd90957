read_liberty $::env(OSU018)/osu018_stdcells.lib
read_verilog build/mapped.v
link_design adder
set_input_transition 0.1 [all_inputs]
set_load 0.02 [all_outputs]
write_sdf build/mapped.sdf
