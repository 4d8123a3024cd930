/* Prints a thousand short lines, REPS times. */
#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    int reps = atoi(argv[1]);
    for (int r = 0; r < reps; r++)
        for (int i = 0; i < 1000; i++) printf("%d squared is %d\n", i, i * i);
}
