// Each function prints one table.
#pragma once

void bench_typed();
void bench_typed_data();
void bench_typed_hard();
void bench_typed_patterns();
void bench_16_bits();
void bench_parallel();
void bench_select();
void bench_family();
void bench_records();
void bench_kernels();

void bench_inside();
void bench_inside_patterns();
void bench_nan();
void bench_wrong_guesses();

void bench_traced();
void bench_text();
void bench_patterns();
void bench_easy_keys();
void bench_merges();
void bench_costly();
void bench_trace_cost();
void bench_cold();
void bench_scratch();

void bench_beside_typed();
void bench_short_numbers();
void bench_short_others();
void bench_long();
void bench_median_filters();
void bench_many_comparators();

void bench_long_text();
void bench_misleading();
void bench_waste();
void bench_waste_merges();
