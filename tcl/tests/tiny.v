// A mapped netlist with a clock buffer, escaped names, and one heavily loaded output.
module tiny(clk, a, b, y, \z.w[0] );
  input clk, b;
  input [1:0] a;
  output y, \z.w[0] ;
  wire clock, \n/a[1] , q, kept;
  BUFX2 clock_buffer (.A(clk), .Y(clock));
  NAND2X1 \g/1[0]  (.A(a[0]), .B(1'b1), .Y(\n/a[1] ));
  DFFPOSX1 \reg  (.CLK(clock), .D(\n/a[1] ), .Q(q));
  NOR2X1 out (.A(q), .B(a[1]), .Y(y));
  INVX1 named (.A(b), .Y(kept));
  INVX1 \i/2[0]  (.A(kept), .Y(\z.w[0] ));
endmodule
