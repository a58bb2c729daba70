// Each function prints one table.
#pragma once

void bench_typed();
void bench_typed_patterns();
void bench_family();
void bench_kernels();

void bench_guessed();
void bench_wrong_guesses();
void bench_scratch();

void bench_generic();
void bench_generic_patterns();
void bench_costly();
void bench_calls();
void bench_sizes();
void bench_scaling();
void bench_cold();
