// Package asmgen holds the programs that write Burnish's AVX2 assembly with
// avo. It is a module of its own, so that avo stays out of the main one.
//
// To add kernels to package p, write a main package in ./p (./vec is the short
// example), put this line in an _amd64.go file of p, and run go generate there:
//
//	//go:generate go run -C PATH/internal/tools/asmgen ./p -pkg p -out ../../../DIR/kernels_amd64.s -stubs ../../../DIR/kernels_amd64.go
//
// Call a kernel only where vec.AVX2 is true, and give it a portable twin that a
// test compares it with.
package asmgen
