/* A logarithm and an exponential with no branch and no table, so that loops over them vectorise.
 * Both are good to about two units in the last place. Outside their range they give a
 * meaningless number, and callers discard it. */

#include <stdint.h>

/* A loop with a call left in it is not vectorised. */
#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

#define MANTISSA_BITS 52
#define EXPONENT_BIAS 1023
/* ln 2 in two parts; the first has spare zero bits, so that its whole multiples are exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33
#define SQRT_HALF 0x1.6a09e667f3bcdp-1
/* Adding this to a small number rounds it to a whole one, held in the lowest bits. */
#define ROUNDER 0x1.8p52

typedef union {
    double number;
    uint64_t bits;
} Word;

INLINE uint64_t bits_of(double number) { return (Word){.number = number}.bits; }
INLINE double number_of(uint64_t bits) { return (Word){.bits = bits}.number; }

/* ln x, for a positive normal x. */
INLINE double vector_log(double x) {
    /* x = 2^power * mantissa, with the mantissa between sqrt(1/2) and sqrt(2). */
    const uint64_t biased = (bits_of(x) + bits_of(1.0) - bits_of(SQRT_HALF)) >> MANTISSA_BITS;
    const double power = number_of(bits_of(ROUNDER) + biased) - (ROUNDER + EXPONENT_BIAS);
    const double mantissa = number_of(bits_of(x) + bits_of(1.0) - (biased << MANTISSA_BITS));

    /* ln mantissa = 2 (r + r^3 / 3 + r^5 / 5 + ...), summed in pairs to shorten the wait. */
    const double r = (mantissa - 1) / (mantissa + 1);
    const double r2 = r * r;
    const double r4 = r2 * r2;
    double series = 2.0 / 19 + r2 * (2.0 / 21);
    series = series * r4 + (2.0 / 15 + r2 * (2.0 / 17));
    series = series * r4 + (2.0 / 11 + r2 * (2.0 / 13));
    series = series * r4 + (2.0 / 7 + r2 * (2.0 / 9));
    series = series * r4 + (2.0 / 3 + r2 * (2.0 / 5));
    return power * LN2_HIGH + (2 * r + (r * r2 * series + power * LN2_LOW));
}

/* ln(1 + x), for x > -1. The second term puts back what rounding took from the sum. */
INLINE double vector_log1p(double x) {
    const double sum = 1 + x;
    return vector_log(sum) + (x - (sum - 1)) / sum;
}

/* e^x, for |x| < 700. */
INLINE double vector_exp(double x) {
    const double rounded = x * (1 / (LN2_HIGH + LN2_LOW)) + ROUNDER;
    const double power = rounded - ROUNDER;
    const double r = x - power * LN2_HIGH - power * LN2_LOW;

    /* Taylor's series of (e^r - 1 - r) / r^2. */
    const double r2 = r * r;
    double series = 1.0 / 479001600 + r * (1.0 / 6227020800);
    series = series * r2 + (1.0 / 3628800 + r * (1.0 / 39916800));
    series = series * r2 + (1.0 / 40320 + r * (1.0 / 362880));
    series = series * r2 + (1.0 / 720 + r * (1.0 / 5040));
    series = series * r2 + (1.0 / 24 + r * (1.0 / 120));
    series = series * r2 + (1.0 / 2 + r * (1.0 / 6));
    const double two_to_power = number_of((bits_of(rounded) + EXPONENT_BIAS) << MANTISSA_BITS);
    return (1 + (r + r2 * series)) * two_to_power;
}
