/* The loops for x86 processors with AVX2. Elsewhere this is an unused copy. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__x86_64__) && defined(__GNUC__)
#pragma GCC target("avx2,fma")
#endif

#define VECTOR_BYTES 32
#include "loops.h"

const Loops AVX2_LOOPS = LOOPS("compiled kernel, with AVX2");

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
