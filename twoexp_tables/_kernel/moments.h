/* The inner loop of _math/quadrature.py: moments of x^power e^(-pull (x - 1)) near x = 1. */

#include <stddef.h>

/* These repeat quadrature.py. */
enum { NODES = 44, MOMENTS = 3 };
/* Sums are kept in this many parts, which is quicker and rounds less. It divides NODES. */
enum { PARTS = 4 };

/* A rule on [0, 1], and for each problem the window from 1 - left to 1 - left + width. */
typedef struct {
    const double *nodes, *weights, *power, *pull, *left, *width;
    size_t count;
    double *results;
} Windows;

static void integrate(const Windows *given) {
    const Windows own = *given;
    for (size_t i = 0; i < own.count; i++) {
        const double power = own.power[i], pull = own.pull[i];
        const double left = own.left[i], width = own.width[i];
        double x[NODES];
        double terms[NODES];
        for (int node = 0; node < NODES; node++) {
            const double offset = own.nodes[node] * width - left;
            x[node] = 1 + offset;
            terms[node] = power * vector_log1p(offset) - pull * offset;
        }
        for (int node = 0; node < NODES; node++) {
            terms[node] = own.weights[node] * vector_exp(terms[node] < -700 ? -700 : terms[node]);
        }
        for (size_t moment = 0; moment < MOMENTS; moment++) {
            double sums[PARTS] = {0};
            for (int node = 0; node < NODES; node += PARTS) {
                for (int part = 0; part < PARTS; part++) {
                    sums[part] += terms[node + part];
                    terms[node + part] *= x[node + part];
                }
            }
            const double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            own.results[moment * own.count + i] = width * sum;
        }
    }
}
