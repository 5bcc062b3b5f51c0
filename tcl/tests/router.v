// A small sequential design with what trips up netlist edits: nets of high fanout, buses, an
// asynchronous reset, hierarchy, and outputs that are constant, doubled or wired to an input.
module lane(input clk, input reset_n, input load, input [1:0] turn, input [15:0] data,
            output reg [15:0] word);
  wire [31:0] twice = {word, word} >> turn;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) word <= 0;
    else word <= load ? data : twice[15:0] ^ data;
endmodule

module router(input clk, input reset_n, input [3:0] command, input [15:0] data,
              output [15:0] result, output busy, output busy_too, output idle,
              output [1:0] version, output echo);
  reg [3:0] state;
  wire [15:0] left, right;
  always @(posedge clk) state <= command ^ {state[2:0], left[0]};
  lane first(clk, reset_n, state[0] & state[1], state[3:2], data, left);
  lane second(clk, reset_n, state[0] | command[1], state[2:1], left, right);
  assign result = state[3] ? left : right;
  assign busy = state[0] ^ state[3];
  assign busy_too = busy;
  assign idle = !busy;
  assign version = 2'b10;
  assign echo = command[0];
endmodule
