/* The loops for x86 processors with AVX-512. Elsewhere this is an unused copy. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,fma"))), apply_to = function)
#elif defined(__x86_64__) && defined(__GNUC__)
#pragma GCC target("avx512f,avx512dq,avx512vl,fma,prefer-vector-width=512")
#endif

#define VECTOR_BYTES 64
#include "loops.h"

const Loops AVX512_LOOPS = LOOPS("compiled kernel, with AVX-512");

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
