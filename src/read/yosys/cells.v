// The functions of Yosys's internal cells. Those that are missing here are refused by name.
`resetall

// One-bit gates
module \$_BUF_ (input A, output Y); assign Y = A; endmodule
module \$_NOT_ (input A, output Y); assign Y = ~A; endmodule
module \$_AND_ (input A, B, output Y); assign Y = A & B; endmodule
module \$_NAND_ (input A, B, output Y); assign Y = ~(A & B); endmodule
module \$_OR_ (input A, B, output Y); assign Y = A | B; endmodule
module \$_NOR_ (input A, B, output Y); assign Y = ~(A | B); endmodule
module \$_XOR_ (input A, B, output Y); assign Y = A ^ B; endmodule
module \$_XNOR_ (input A, B, output Y); assign Y = ~(A ^ B); endmodule
module \$_ANDNOT_ (input A, B, output Y); assign Y = A & ~B; endmodule
module \$_ORNOT_ (input A, B, output Y); assign Y = A | ~B; endmodule
module \$_MUX_ (input A, B, S, output Y); assign Y = S ? B : A; endmodule
module \$_NMUX_ (input A, B, S, output Y); assign Y = ~(S ? B : A); endmodule
module \$_AOI3_ (input A, B, C, output Y); assign Y = ~(A & B | C); endmodule
module \$_OAI3_ (input A, B, C, output Y); assign Y = ~((A | B) & C); endmodule
module \$_AOI4_ (input A, B, C, D, output Y); assign Y = ~(A & B | C & D); endmodule
module \$_OAI4_ (input A, B, C, D, output Y); assign Y = ~((A | B) & (C | D)); endmodule
module \$_MUX4_ (input A, B, C, D, S, T, output Y); assign Y = {D, C, B, A} >> {T, S}; endmodule
module \$_MUX8_ (input A, B, C, D, E, F, G, H, S, T, U, output Y); assign Y = {H, G, F, E, D, C, B, A} >> {U, T, S}; endmodule

// One-bit latches. The letters give the active level of each control pin, then the reset value.
module \$_DLATCH_N_ (input E, D, output Q); assign Q = !E ? D : Q; endmodule
module \$_DLATCH_P_ (input E, D, output Q); assign Q = E ? D : Q; endmodule
module \$_DLATCH_NN0_ (input E, R, D, output Q); assign Q = !R ? 1'b0 : !E ? D : Q; endmodule
module \$_DLATCH_NN1_ (input E, R, D, output Q); assign Q = !R ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCH_NP0_ (input E, R, D, output Q); assign Q = R ? 1'b0 : !E ? D : Q; endmodule
module \$_DLATCH_NP1_ (input E, R, D, output Q); assign Q = R ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCH_PN0_ (input E, R, D, output Q); assign Q = !R ? 1'b0 : E ? D : Q; endmodule
module \$_DLATCH_PN1_ (input E, R, D, output Q); assign Q = !R ? 1'b1 : E ? D : Q; endmodule
module \$_DLATCH_PP0_ (input E, R, D, output Q); assign Q = R ? 1'b0 : E ? D : Q; endmodule
module \$_DLATCH_PP1_ (input E, R, D, output Q); assign Q = R ? 1'b1 : E ? D : Q; endmodule
module \$_SR_NN_ (input S, R, output Q); assign Q = !R ? 1'b0 : !S ? 1'b1 : Q; endmodule
module \$_DLATCHSR_NNN_ (input E, S, R, D, output Q); assign Q = !R ? 1'b0 : !S ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCHSR_PNN_ (input E, S, R, D, output Q); assign Q = !R ? 1'b0 : !S ? 1'b1 : E ? D : Q; endmodule
module \$_SR_NP_ (input S, R, output Q); assign Q = R ? 1'b0 : !S ? 1'b1 : Q; endmodule
module \$_DLATCHSR_NNP_ (input E, S, R, D, output Q); assign Q = R ? 1'b0 : !S ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCHSR_PNP_ (input E, S, R, D, output Q); assign Q = R ? 1'b0 : !S ? 1'b1 : E ? D : Q; endmodule
module \$_SR_PN_ (input S, R, output Q); assign Q = !R ? 1'b0 : S ? 1'b1 : Q; endmodule
module \$_DLATCHSR_NPN_ (input E, S, R, D, output Q); assign Q = !R ? 1'b0 : S ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCHSR_PPN_ (input E, S, R, D, output Q); assign Q = !R ? 1'b0 : S ? 1'b1 : E ? D : Q; endmodule
module \$_SR_PP_ (input S, R, output Q); assign Q = R ? 1'b0 : S ? 1'b1 : Q; endmodule
module \$_DLATCHSR_NPP_ (input E, S, R, D, output Q); assign Q = R ? 1'b0 : S ? 1'b1 : !E ? D : Q; endmodule
module \$_DLATCHSR_PPP_ (input E, S, R, D, output Q); assign Q = R ? 1'b0 : S ? 1'b1 : E ? D : Q; endmodule

// Word-wide operators
`define QDI_UNARY(name, operator) \
  module name #(A_SIGNED = 0, A_WIDTH = 1, Y_WIDTH = 1) (input [A_WIDTH-1:0] A, output [Y_WIDTH-1:0] Y); \
    if (A_SIGNED) assign Y = operator $signed(A); else assign Y = operator A; \
  endmodule
`define QDI_HEADER(name) \
  module name #(A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1) \
    (input [A_WIDTH-1:0] A, input [B_WIDTH-1:0] B, output [Y_WIDTH-1:0] Y);
`define QDI_BINARY(name, operator) \
  `QDI_HEADER(name) \
    if (A_SIGNED && B_SIGNED) assign Y = $signed(A) operator $signed(B); else assign Y = A operator B; \
  endmodule
`define QDI_SHIFT(name, operator) \
  `QDI_HEADER(name) \
    if (A_SIGNED) assign Y = $signed(A) operator B; else assign Y = A operator B; \
  endmodule

`QDI_UNARY(\$not , ~)
`QDI_UNARY(\$pos , +)
`QDI_UNARY(\$neg , -)
`QDI_UNARY(\$reduce_and , &)
`QDI_UNARY(\$reduce_or , |)
`QDI_UNARY(\$reduce_bool , |)
`QDI_UNARY(\$reduce_xor , ^)
`QDI_UNARY(\$reduce_xnor , ~^)
`QDI_UNARY(\$logic_not , !)
`QDI_BINARY(\$and , &)
`QDI_BINARY(\$or , |)
`QDI_BINARY(\$xor , ^)
`QDI_BINARY(\$xnor , ~^)
`QDI_BINARY(\$logic_and , &&)
`QDI_BINARY(\$logic_or , ||)
`QDI_BINARY(\$eq , ==)
`QDI_BINARY(\$ne , !=)
`QDI_BINARY(\$eqx , ===)
`QDI_BINARY(\$nex , !==)
`QDI_BINARY(\$lt , <)
`QDI_BINARY(\$le , <=)
`QDI_BINARY(\$gt , >)
`QDI_BINARY(\$ge , >=)
`QDI_BINARY(\$add , +)
`QDI_BINARY(\$sub , -)
`QDI_BINARY(\$mul , *)
`QDI_BINARY(\$div , /)
`QDI_BINARY(\$mod , %)
`QDI_SHIFT(\$shl , <<)
`QDI_SHIFT(\$shr , >>)
`QDI_SHIFT(\$sshl , <<<)
`QDI_SHIFT(\$sshr , >>>)

`QDI_HEADER(\$pow )
  if (A_SIGNED && B_SIGNED) assign Y = $signed(A) ** $signed(B);
  else if (A_SIGNED) assign Y = $signed(A) ** B;
  else if (B_SIGNED) assign Y = A ** $signed(B);
  else assign Y = A ** B;
endmodule

`QDI_HEADER(\$shift )
  if (A_SIGNED) assign Y = B_SIGNED && B[B_WIDTH-1] ? $signed(A) << -B : $signed(A) >> B;
  else assign Y = B_SIGNED && B[B_WIDTH-1] ? A << -B : A >> B;
endmodule

// Yosys leaves the bits beyond the ends undefined. They are 0 here, as they are for `$shift`.
`QDI_HEADER(\$shiftx )
  assign Y = B_SIGNED && B[B_WIDTH-1] ? A << -B : A >> B;
endmodule

module \$buf #(WIDTH = 1) (input [WIDTH-1:0] A, output [WIDTH-1:0] Y);
  assign Y = A;
endmodule

module \$slice #(OFFSET = 0, A_WIDTH = 1, Y_WIDTH = 1) (input [A_WIDTH-1:0] A, output [Y_WIDTH-1:0] Y);
  assign Y = A >> OFFSET;
endmodule

module \$concat #(A_WIDTH = 1, B_WIDTH = 1) (input [A_WIDTH-1:0] A, input [B_WIDTH-1:0] B, output [A_WIDTH+B_WIDTH-1:0] Y);
  assign Y = {B, A};
endmodule

module \$fa #(WIDTH = 1) (input [WIDTH-1:0] A, B, C, output [WIDTH-1:0] X, Y);
  assign X = A & B | C & (A | B), Y = A ^ B ^ C;
endmodule

// Multiplexers and tables
module \$mux #(WIDTH = 1) (input [WIDTH-1:0] A, B, input S, output [WIDTH-1:0] Y);
  assign Y = S ? B : A;
endmodule

module \$bweqx #(WIDTH = 1) (input [WIDTH-1:0] A, B, output [WIDTH-1:0] Y);
  assign Y = A ~^ B;
endmodule

// Not one of Yosys's own: it stands for the read port of a memory that is never written.
module \$table #(WIDTH = 1, WORDS = 1, ABITS = 1, FIRST = 0, INIT = 0) (input [ABITS-1:0] ADDR, output [WIDTH-1:0] DATA);
  localparam [FIRST+WORDS-1:FIRST][WIDTH-1:0] TABLE = INIT;
  assign DATA = TABLE[ADDR];
endmodule

module \$bwmux #(WIDTH = 1) (input [WIDTH-1:0] A, B, S, output [WIDTH-1:0] Y);
  assign Y = S & B | ~S & A;
endmodule

module \$bmux #(WIDTH = 1, S_WIDTH = 1) (input [(WIDTH<<S_WIDTH)-1:0] A, input [S_WIDTH-1:0] S, output [WIDTH-1:0] Y);
  wire [(1<<S_WIDTH)-1:0][WIDTH-1:0] words = A;
  assign Y = words[S];
endmodule

module \$demux #(WIDTH = 1, S_WIDTH = 1) (input [WIDTH-1:0] A, input [S_WIDTH-1:0] S, output [(WIDTH<<S_WIDTH)-1:0] Y);
  for (genvar i = 0; i < 1 << S_WIDTH; i++) assign Y[i*WIDTH +: WIDTH] = S == i ? A : 0;
endmodule

// Yosys leaves several selects at once undefined. They are ORed here, as its techmap does.
module \$pmux #(WIDTH = 1, S_WIDTH = 1)
    (input [WIDTH-1:0] A, input [WIDTH*S_WIDTH-1:0] B, input [S_WIDTH-1:0] S, output reg [WIDTH-1:0] Y);
  always @* begin
    Y = S ? 0 : A;
    for (int i = 0; i < S_WIDTH; i++) Y = Y | B[i*WIDTH +: WIDTH] & {WIDTH{S[i]}};
  end
endmodule

module \$lut #(WIDTH = 1, LUT = 0) (input [WIDTH-1:0] A, output Y);
  assign Y = LUT >> A;
endmodule

// Each product has two bits for each input: one that asks for 0, and one that asks for 1.
module \$sop #(WIDTH = 1, DEPTH = 1, TABLE = 0) (input [WIDTH-1:0] A, output Y);
  localparam [2*WIDTH*DEPTH:0] ASKS = TABLE;
  function product(input integer first);
    product = 1;
    for (int i = 0; i < WIDTH; i++) product = product & !(ASKS[first+2*i] & A[i]) & !(ASKS[first+2*i+1] & !A[i]);
  endfunction
  function sum(input integer count);
    sum = 0;
    for (int i = 0; i < count; i++) sum = sum | product(2*WIDTH*i);
  endfunction
  assign Y = sum(DEPTH);
endmodule

// Word-wide latches
module \$dlatch #(WIDTH = 1, EN_POLARITY = 1) (input EN, input [WIDTH-1:0] D, output [WIDTH-1:0] Q);
  assign Q = EN == EN_POLARITY ? D : Q;
endmodule

module \$adlatch #(WIDTH = 1, EN_POLARITY = 1, ARST_POLARITY = 1, ARST_VALUE = 0)
    (input EN, ARST, input [WIDTH-1:0] D, output [WIDTH-1:0] Q);
  assign Q = ARST == ARST_POLARITY ? ARST_VALUE : EN == EN_POLARITY ? D : Q;
endmodule

module \$sr #(WIDTH = 1, SET_POLARITY = 1, CLR_POLARITY = 1) (input [WIDTH-1:0] SET, CLR, output [WIDTH-1:0] Q);
  assign Q = (CLR_POLARITY ? ~CLR : CLR) & ((SET_POLARITY ? SET : ~SET) | Q);
endmodule

module \$dlatchsr #(WIDTH = 1, EN_POLARITY = 1, SET_POLARITY = 1, CLR_POLARITY = 1)
    (input EN, input [WIDTH-1:0] SET, CLR, D, output [WIDTH-1:0] Q);
  assign Q = (CLR_POLARITY ? ~CLR : CLR) & ((SET_POLARITY ? SET : ~SET) | (EN == EN_POLARITY ? D : Q));
endmodule
