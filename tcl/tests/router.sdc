create_clock -name clk -period 1.0 [get_ports clk]
set inputs [get_ports {reset_n command* data*}]
set_input_delay 0.1 -clock clk $inputs
set_driving_cell -lib_cell BUFX2 $inputs
set_output_delay 0.1 -clock clk [all_outputs]
set_load 0.05 [all_outputs]
