#pragma once

// These macros mark the functions that both back ends run.

// Forced inlining also keeps code built for one instruction set out of the others' paths.
// A routine is too long to be copied into each caller, and so is for plain doubles only.
#ifdef __CUDACC__
#define QUADBOUND_KERNEL __host__ __device__ __forceinline__
#define QUADBOUND_ROUTINE __host__ __device__ __noinline__
#define QUADBOUND_UNROLL
#else
#define QUADBOUND_KERNEL inline __attribute__((always_inline))
#define QUADBOUND_ROUTINE __attribute__((noinline, flatten))
#define QUADBOUND_UNROLL _Pragma("GCC unroll 8")
#endif
