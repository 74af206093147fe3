/* Walks an array by columns, so that every access falls into the same few sets of a cache. */
#include <stdio.h>

double a[256][256];

__attribute__((noinline)) double walk(void) {
    double sum = 0;
    for (int column = 0; column < 256; column++)
        for (int row = 0; row < 256; row++) sum += a[row][column];
    return sum;
}

int main(void) {
    printf("%f\n", walk());
}
