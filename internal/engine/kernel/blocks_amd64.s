//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LOAD_ARGUMENTS(query) \
	MOVQ    query, SI \
	MOVQ    blocks+8(FP), AX \
	MOVQ    Blocks_Data(AX), DI \
	MOVWLZX Blocks_Chosen(AX), CX \
	MOVQ    next+16(FP), AX \
	MOVQ    Blocks_Data(AX), R11 \
	MOVWLZX Blocks_Chosen(AX), R12 \
	MOVL    limit+24(FP), AX \
	MOVQ    results+32(FP), DX

// NEXT_BLOCK prefetches one of the next blocks. It then takes a chosen block from CX, and
// puts its number in BX, its address in R8, and the offset of its distances in R9. It
// returns when there are no more of either kind.
#define NEXT_BLOCK \
block: \
	BSFL R12, BX \
	JZ   fetched \
	SHLQ $9, BX \
	PREFETCHT0 (R11)(BX*1) \
	PREFETCHT0 64(R11)(BX*1) \
	PREFETCHT0 128(R11)(BX*1) \
	PREFETCHT0 192(R11)(BX*1) \
	PREFETCHT0 256(R11)(BX*1) \
	PREFETCHT0 320(R11)(BX*1) \
	PREFETCHT0 384(R11)(BX*1) \
	PREFETCHT0 448(R11)(BX*1) \
	LEAL -1(R12), BX \
	ANDL BX, R12 \
fetched: \
	BSFL  CX, BX \
	JNZ   measure \
	TESTL R12, R12 \
	JNZ   block \
	VZEROUPPER \
	RET \
measure: \
	LEAL -1(CX), R9 \
	ANDL R9, CX \
	MOVQ BX, R9 \
	SHLQ $6, R9 \
	LEAQ (DI)(R9*8), R8

#define BROADCAST(value, x, vector) \
	MOVL         value, BX \
	VMOVD        BX, x \
	VPBROADCASTD x, vector

#define BROADCAST_QUERY(a, b, c, d, e, f, g, h) \
	VPBROADCASTD (SI), a \
	VPBROADCASTD 4(SI), b \
	VPBROADCASTD 8(SI), c \
	VPBROADCASTD 12(SI), d \
	VPBROADCASTD 16(SI), e \
	VPBROADCASTD 20(SI), f \
	VPBROADCASTD 24(SI), g \
	VPBROADCASTD 28(SI), h

// DIFFERENCES leaves absolute differences of at most 127 in d. The multiply-adds take
// one factor as signed, which 128 would not survive.
#define DIFFERENCES(stored, own, cap, d) \
	VPSUBSB stored, own, d \
	VPABSB  d, d \
	VPMINUB cap, d, d

// ADD_ROW adds to 16-bit sums, two for each lane. They saturate at the cap of the whole.
#define ADD_ROW(stored, own, cap, d, sums) \
	DIFFERENCES(stored, own, cap, d) \
	VPMADDUBSW d, d, d \
	VPADDSW    d, sums, sums

#define BEGIN_512 \
	LOAD_ARGUMENTS(code+0(FP)) \
	BROADCAST_QUERY(Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z7) \
	BROADCAST($0x7f7f7f7f, X3, Z3) \
	BROADCAST($0x00010001, X4, Z4) \
	BROADCAST($0x7fff, X5, Z5) \
	BROADCAST(AX, X6, Z6)

// END_BLOCK_512 stores the 32-bit sums in Z0.
#define END_BLOCK_512 \
	VMOVDQU32 Z0, (DX)(R9*1) \
	VPCMPUD   $2, Z6, Z0, K1 \
	KMOVW     K1, Results_Near(DX)(BX*2) \
	JMP block

// func codesAVX512(code *Code, blocks, next *Blocks, limit uint32, results *Results)
TEXT ·codesAVX512(SB), NOSPLIT, $0-40
	BEGIN_512
	NEXT_BLOCK
	VPXORD Z0, Z0, Z0
	ADD_ROW((R8), Z8, Z3, Z2, Z0)
	ADD_ROW(64(R8), Z9, Z3, Z2, Z0)
	ADD_ROW(128(R8), Z10, Z3, Z2, Z0)
	ADD_ROW(192(R8), Z11, Z3, Z2, Z0)
	ADD_ROW(256(R8), Z12, Z3, Z2, Z0)
	ADD_ROW(320(R8), Z13, Z3, Z2, Z0)
	ADD_ROW(384(R8), Z14, Z3, Z2, Z0)
	ADD_ROW(448(R8), Z7, Z3, Z2, Z0)
	VPMADDWD Z4, Z0, Z0
	VPMINUD  Z5, Z0, Z0
	END_BLOCK_512

// ADD_ROW_VNNI adds a lane's four squares to its 32-bit sum in one step.
#define ADD_ROW_VNNI(stored, own, sums) \
	DIFFERENCES(stored, own, Z3, Z2) \
	VPDPBUSD Z2, Z2, sums

// func codesVNNI(code *Code, blocks, next *Blocks, limit uint32, results *Results)
TEXT ·codesVNNI(SB), NOSPLIT, $0-40
	BEGIN_512
	NEXT_BLOCK
	VPXORD Z0, Z0, Z0
	VPXORD Z1, Z1, Z1
	ADD_ROW_VNNI((R8), Z8, Z0)
	ADD_ROW_VNNI(64(R8), Z9, Z1)
	ADD_ROW_VNNI(128(R8), Z10, Z0)
	ADD_ROW_VNNI(192(R8), Z11, Z1)
	ADD_ROW_VNNI(256(R8), Z12, Z0)
	ADD_ROW_VNNI(320(R8), Z13, Z1)
	ADD_ROW_VNNI(384(R8), Z14, Z0)
	ADD_ROW_VNNI(448(R8), Z7, Z1)
	VPADDD  Z1, Z0, Z0
	VPMINUD Z5, Z0, Z0
	END_BLOCK_512

// ADD_HALVES is ADD_ROW for the two halves of a row, into Y0 and Y1.
#define ADD_HALVES(low, high, own) \
	ADD_ROW(low, own, Y3, Y2, Y0) \
	ADD_ROW(high, own, Y3, Y2, Y1)

// END_HALF stores eight lanes' sums, and gives a bit for each that is at most Y6.
#define END_HALF(sums, place, bits) \
	VMOVDQU   sums, place \
	VPMINUD   Y6, sums, Y2 \
	VPCMPEQD  Y2, sums, Y2 \
	VMOVMSKPS Y2, bits

#define END_BLOCK_256 \
	END_HALF(Y0, (DX)(R9*1), AX) \
	END_HALF(Y1, 32(DX)(R9*1), R10) \
	SHLL $8, R10 \
	ORL  R10, AX \
	MOVW AX, Results_Near(DX)(BX*2) \
	JMP block

// func codesAVX2(code *Code, blocks, next *Blocks, limit uint32, results *Results)
TEXT ·codesAVX2(SB), NOSPLIT, $0-40
	LOAD_ARGUMENTS(code+0(FP))
	BROADCAST_QUERY(Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7)
	BROADCAST($0x7f7f7f7f, X3, Y3)
	BROADCAST($0x00010001, X4, Y4)
	BROADCAST($0x7fff, X5, Y5)
	BROADCAST(AX, X6, Y6)
	NEXT_BLOCK
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	ADD_HALVES((R8), 32(R8), Y8)
	ADD_HALVES(64(R8), 96(R8), Y9)
	ADD_HALVES(128(R8), 160(R8), Y10)
	ADD_HALVES(192(R8), 224(R8), Y11)
	ADD_HALVES(256(R8), 288(R8), Y12)
	ADD_HALVES(320(R8), 352(R8), Y13)
	ADD_HALVES(384(R8), 416(R8), Y14)
	ADD_HALVES(448(R8), 480(R8), Y7)
	VPMADDWD Y4, Y0, Y0
	VPMADDWD Y4, Y1, Y1
	VPMINUD  Y5, Y0, Y0
	VPMINUD  Y5, Y1, Y1
	END_BLOCK_256

// ADD_PAIRS adds the squared differences of two coordinates of each lane to its sum.
#define ADD_PAIRS(stored, own, d, sums) \
	VPSUBSW  stored, own, d \
	VPMADDWD d, d, d \
	VPADDD   d, sums, sums

// func sketchesAVX512(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results)
TEXT ·sketchesAVX512(SB), NOSPLIT, $0-40
	LOAD_ARGUMENTS(sketch+0(FP))
	BROADCAST_QUERY(Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z7)
	BROADCAST(AX, X6, Z6)
	NEXT_BLOCK
	VPXORD Z0, Z0, Z0
	ADD_PAIRS((R8), Z8, Z2, Z0)
	ADD_PAIRS(64(R8), Z9, Z2, Z0)
	ADD_PAIRS(128(R8), Z10, Z2, Z0)
	ADD_PAIRS(192(R8), Z11, Z2, Z0)
	ADD_PAIRS(256(R8), Z12, Z2, Z0)
	ADD_PAIRS(320(R8), Z13, Z2, Z0)
	ADD_PAIRS(384(R8), Z14, Z2, Z0)
	ADD_PAIRS(448(R8), Z7, Z2, Z0)
	END_BLOCK_512

#define ADD_PAIRS_IN_HALVES(low, high, own) \
	ADD_PAIRS(low, own, Y2, Y0) \
	ADD_PAIRS(high, own, Y2, Y1)

// func sketchesAVX2(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results)
TEXT ·sketchesAVX2(SB), NOSPLIT, $0-40
	LOAD_ARGUMENTS(sketch+0(FP))
	BROADCAST_QUERY(Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7)
	BROADCAST(AX, X6, Y6)
	NEXT_BLOCK
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	ADD_PAIRS_IN_HALVES((R8), 32(R8), Y8)
	ADD_PAIRS_IN_HALVES(64(R8), 96(R8), Y9)
	ADD_PAIRS_IN_HALVES(128(R8), 160(R8), Y10)
	ADD_PAIRS_IN_HALVES(192(R8), 224(R8), Y11)
	ADD_PAIRS_IN_HALVES(256(R8), 288(R8), Y12)
	ADD_PAIRS_IN_HALVES(320(R8), 352(R8), Y13)
	ADD_PAIRS_IN_HALVES(384(R8), 416(R8), Y14)
	ADD_PAIRS_IN_HALVES(448(R8), 480(R8), Y7)
	END_BLOCK_256

// func codeDistancesAVX2(code *Code, rows []byte, picks []uint8, squares []uint32)
TEXT ·codeDistancesAVX2(SB), NOSPLIT, $0-80
	MOVQ code+0(FP), SI
	MOVQ rows_base+8(FP), DI
	MOVQ picks_base+32(FP), R8
	MOVQ picks_len+40(FP), CX
	MOVQ squares_base+56(FP), DX
	BROADCAST($0x7f7f7f7f, X3, Y3)
	BROADCAST($0x00010001, X4, Y4)
	BROADCAST($0x7fff, X5, Y5)
	VMOVDQU (SI), Y6

pick:
	MOVBLZX (R8), AX
	SHLL    $5, AX
	DIFFERENCES((DI)(AX*1), Y6, Y3, Y0)
	VPMADDUBSW   Y0, Y0, Y0
	VPMADDWD     Y4, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPADDD  X1, X0, X0
	VPSHUFD $0x4e, X0, X1
	VPADDD  X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPADDD  X1, X0, X0
	VPMINUD X5, X0, X0
	VMOVD   X0, (DX)
	INCQ R8
	ADDQ $4, DX
	DECQ CX
	JNZ  pick
	VZEROUPPER
	RET
