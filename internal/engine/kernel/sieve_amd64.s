//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// With a the sieve's code and b a lane's, and modulo 2^16,
//
//	|a-b|²/4 = |a|²/4 + |b+128|²/4 - halves·b
//
// since halves is (a+128)/2, and the 32 squares of 128 vanish in the modulus. Both routines
// first put the middle term of every lane in their frame, where it serves all the sieves.

#define LOAD_ARGUMENTS \
	MOVQ sieves_base+0(FP), R8 \
	MOVQ sieves_len+8(FP), R9 \
	MOVQ blocks+24(FP), DI \
	MOVQ near_base+32(FP), DX

#define BROADCAST(value, x, vector) \
	MOVL         value, BX \
	VMOVD        BX, x \
	VPBROADCASTD x, vector

// ADD_NORM takes a row with 128 added to each coordinate.
#define ADD_NORM(row, spare, sums) \
	VPSRLW   $8, row, spare \
	VPSLLW   $8, row, row \
	VPSRLW   $8, row, row \
	VPMADDWD spare, spare, spare \
	VPMADDWD row, row, row \
	VPADDD   spare, sums, sums \
	VPADDD   row, sums, sums

#define BROADCAST_SIEVE(a, b, c, d, e, f, g, h, norm, limit) \
	MOVQ         (R8), SI \
	VPBROADCASTD (SI), a \
	VPBROADCASTD 4(SI), b \
	VPBROADCASTD 8(SI), c \
	VPBROADCASTD 12(SI), d \
	VPBROADCASTD 16(SI), e \
	VPBROADCASTD 20(SI), f \
	VPBROADCASTD 24(SI), g \
	VPBROADCASTD 28(SI), h \
	VPBROADCASTD Sieve_norm(SI), norm \
	VPBROADCASTD Sieve_limit(SI), limit

#define ADD_PRODUCTS(row, halves, spare, sums) \
	VPMADDUBSW row, halves, spare \
	VPADDW     spare, sums, sums

// MEASURE leaves in sums the quartered distances to the lanes whose rows start at R10
// plus at, and whose norms are at R11 plus at.
#define MEASURE(at, a, b, c, d, e, f, g, h, norm, ones, spare, sums) \
	VPMADDUBSW at(R10), a, sums \
	ADD_PRODUCTS(at+64(R10), b, spare, sums) \
	ADD_PRODUCTS(at+128(R10), c, spare, sums) \
	ADD_PRODUCTS(at+192(R10), d, spare, sums) \
	ADD_PRODUCTS(at+256(R10), e, spare, sums) \
	ADD_PRODUCTS(at+320(R10), f, spare, sums) \
	ADD_PRODUCTS(at+384(R10), g, spare, sums) \
	ADD_PRODUCTS(at+448(R10), h, spare, sums) \
	VPMADDWD ones, sums, sums \
	VPADDW   at(R11), norm, spare \
	VPSUBW   sums, spare, sums

// The blocks are taken from the last to the first, and each shifts its bit into AX.
#define LAST_BLOCK \
	LEAQ (15*512)(DI), R10 \
	LEAQ (15*64)(R12), R11

#define PREVIOUS_BLOCK(bits) \
	NEGL bits \
	ADCL AX, AX \
	SUBQ $512, R10 \
	SUBQ $64, R11 \
	CMPQ R11, R12

#define NEXT_SIEVE \
	MOVW AX, (DX) \
	ADDQ $2, DX \
	ADDQ $8, R8 \
	DECQ R9

// func applySievesAVX512(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16)
TEXT ·applySievesAVX512(SB), $1088-56
	LOAD_ARGUMENTS
	LEAQ 63(SP), R12
	ANDQ $-64, R12
	BROADCAST($0x80808080, X3, Z3)
	XORQ CX, CX

norms:
	LEAQ   (DI)(CX*8), R10
	VPXORD Z0, Z0, Z0
	XORQ   AX, AX

row:
	VPXORD (R10)(AX*1), Z3, Z1
	ADD_NORM(Z1, Z2, Z0)
	ADDQ $64, AX
	CMPQ AX, $512
	JLT  row
	VPSRLD    $2, Z0, Z0
	VMOVDQU32 Z0, (R12)(CX*1)
	ADDQ $64, CX
	CMPQ CX, $1024
	JLT  norms

	BROADCAST($0x00010001, X3, Z3)
	MOVL  $0x55555555, BX
	KMOVD BX, K2                 // the lower half of each lane

sieve:
	BROADCAST_SIEVE(Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z7, Z4, Z5)
	LAST_BLOCK

block:
	MEASURE(0, Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z7, Z4, Z3, Z2, Z0)
	VPCMPUW $2, Z5, Z0, K2, K1
	KMOVD   K1, BX
	PREVIOUS_BLOCK(BX)
	JCC block
	NEXT_SIEVE
	JNZ sieve
	VZEROUPPER
	RET

// func applySievesAVX2(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16)
TEXT ·applySievesAVX2(SB), $1088-56
	LOAD_ARGUMENTS
	LEAQ 63(SP), R12
	ANDQ $-64, R12
	BROADCAST($0x80808080, X3, Y3)
	XORQ CX, CX

norms:
	LEAQ  (DI)(CX*8), R10
	VPXOR Y0, Y0, Y0
	VPXOR Y4, Y4, Y4
	XORQ  AX, AX

row:
	VPXOR (R10)(AX*1), Y3, Y1
	ADD_NORM(Y1, Y2, Y0)
	VPXOR 32(R10)(AX*1), Y3, Y1
	ADD_NORM(Y1, Y2, Y4)
	ADDQ $64, AX
	CMPQ AX, $512
	JLT  row
	VPSRLD  $2, Y0, Y0
	VPSRLD  $2, Y4, Y4
	VMOVDQU Y0, (R12)(CX*1)
	VMOVDQU Y4, 32(R12)(CX*1)
	ADDQ $64, CX
	CMPQ CX, $1024
	JLT  norms

	BROADCAST($0x00010001, X3, Y3)

sieve:
	BROADCAST_SIEVE(Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7, Y4, Y5)
	LAST_BLOCK

block:
	MEASURE(0, Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7, Y4, Y3, Y2, Y0)
	MEASURE(32, Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7, Y4, Y3, Y2, Y1)
	VPMINUW   Y1, Y0, Y0
	VPMINUW   Y5, Y0, Y1
	VPCMPEQW  Y1, Y0, Y0
	VPMOVMSKB Y0, BX
	ANDL      $0x11111111, BX    // the lower half of each lane
	PREVIOUS_BLOCK(BX)
	JCC block
	NEXT_SIEVE
	JNZ sieve
	VZEROUPPER
	RET
