// A small processor's datapath, for the demo and the benchmarks: each lane has sixteen registers, an
// adder, a shifter and a multiplier. Its selects and enables have the high fanouts of real designs.
module lane (
    input clk, reset,
    input [14:0] instruction,
    input [31:0] data,
    output reg [31:0] result
);
    reg [31:0] registers[0:15];
    reg [14:0] held;
    reg [31:0] outcome;
    wire [31:0] a = registers[held[3:0]], b = registers[held[7:4]];

    always @* begin
        case (held[14:12])
            0: outcome = data;
            1: outcome = a + b;
            2: outcome = a - b;
            3: outcome = a ^ b;
            4: outcome = a << b[4:0];
            5: outcome = a >> b[4:0];
            6: outcome = a[7:0] * b[7:0];
            default: outcome = a & b;
        endcase
    end

    always @(posedge clk) begin
        held <= reset ? 15'b0 : instruction;
        registers[held[11:8]] <= outcome;
        result <= reset ? 32'b0 : outcome;
    end
endmodule

// Each lane takes its data, and its instruction, from the one before.
module core #(parameter LANES = 1) (
    input clk, reset,
    input [14:0] instruction,
    input [31:0] data,
    output [31:0] result
);
    wire [32 * LANES + 31:0] passed;
    assign passed[31:0] = data;
    assign result = passed[32 * LANES +: 32];
    for (genvar i = 0; i < LANES; i = i + 1) begin : lanes
        lane own (clk, reset, i ? passed[32 * i +: 15] : instruction, passed[32 * i +: 32], passed[32 * i + 32 +: 32]);
    end
endmodule
