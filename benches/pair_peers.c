// Aligns two FASTA files record by record with a peer's C library, paths included. Prints the
// seconds of the library calls, and then each score on Strandline's scale.
//
// Usage: pair_peers METHOD QUERIES TARGETS
// METHOD is wfa-affine, wfa-edit, edlib, or one of parasail's sw_trace functions. A record is one
// line of name and one of upper-case letters.

#define _POSIX_C_SOURCE 200809L
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <edlib.h>
#include <parasail.h>
#include <parasail/matrices/blosum62.h>
#include <wavefront/wavefront_align.h>

typedef struct {
    char *letters;
    int length;
} Sequence;

static wavefront_aligner_t *wfa;
static parasail_function_t *parasail;

static void require(bool holds, const char *problem, const char *subject) {
    if (!holds) {
        fprintf(stderr, "error: %s: %s\n", problem, subject);
        exit(1);
    }
}

static Sequence *read_fasta(const char *path, size_t *count) {
    FILE *file = fopen(path, "r");
    require(file, "cannot open", path);
    Sequence *sequences = NULL;
    char *line = NULL;
    size_t line_room = 0, room = 0;
    for (*count = 0; getline(&line, &line_room, file) > 0;) {
        if (line[0] == '>') continue;
        if (*count == room) {
            room = 2 * room + 1024;
            sequences = realloc(sequences, room * sizeof *sequences);
        }
        int length = strcspn(line, "\n");
        char *letters = strndup(line, length);
        require(sequences && letters, "out of memory", path);
        sequences[(*count)++] = (Sequence){letters, length};
    }
    free(line);
    fclose(file);
    return sequences;
}

// Exact and with a path, in the default memory mode.
static wavefront_aligner_t *new_wfa(distance_metric_t metric) {
    wavefront_aligner_attr_t settings = wavefront_aligner_attr_default;
    settings.distance_metric = metric;
    settings.affine_penalties =
        (affine_penalties_t){.match = 0, .mismatch = 6, .gap_opening = 4, .gap_extension = 3};
    settings.alignment_scope = compute_alignment;
    settings.heuristic.strategy = wf_heuristic_none;
    return wavefront_aligner_new(&settings);
}

static int wfa_penalty(Sequence query, Sequence target) {
    int status = wavefront_align(wfa, query.letters, query.length, target.letters, target.length);
    require(status == 0, "WFA2 failed on", query.letters);
    return abs(wfa->cigar->score);
}

// These penalties are the default DNA scores, less one point for each letter of either sequence.
static int wfa_affine(Sequence query, Sequence target) {
    return query.length + target.length - wfa_penalty(query, target);
}

static int wfa_edit(Sequence query, Sequence target) { return -wfa_penalty(query, target); }

static int edlib_edit(Sequence query, Sequence target) {
    EdlibAlignConfig settings = edlibNewAlignConfig(-1, EDLIB_MODE_NW, EDLIB_TASK_PATH, NULL, 0);
    EdlibAlignResult result =
        edlibAlign(query.letters, query.length, target.letters, target.length, settings);
    require(result.status == EDLIB_STATUS_OK, "edlib failed on", query.letters);
    int score = -result.editDistance;
    edlibFreeAlignResult(result);
    return score;
}

// The default protein scores. parasail's opening penalty includes the gap's first letter.
static int parasail_protein(Sequence query, Sequence target) {
    const parasail_matrix_t *matrix = &parasail_blosum62;
    parasail_result_t *result =
        parasail(query.letters, query.length, target.letters, target.length, 12, 1, matrix);
    require(result, "parasail failed on", query.letters);
    parasail_cigar_free(parasail_result_get_cigar(result, query.letters, query.length,
                                                  target.letters, target.length, matrix));
    int score = parasail_result_get_score(result);
    parasail_result_free(result);
    return score;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    require(argc == 4, "usage", "pair_peers METHOD QUERIES TARGETS");
    const char *method = argv[1];
    int (*align)(Sequence, Sequence);
    if (strcmp(method, "wfa-affine") == 0) {
        wfa = new_wfa(gap_affine);
        align = wfa_affine;
    } else if (strcmp(method, "wfa-edit") == 0) {
        wfa = new_wfa(edit);
        align = wfa_edit;
    } else if (strcmp(method, "edlib") == 0) {
        align = edlib_edit;
    } else {
        parasail = parasail_lookup_function(method);
        require(parasail, "no such method", method);
        align = parasail_protein;
    }

    size_t count, target_count;
    Sequence *queries = read_fasta(argv[2], &count), *targets = read_fasta(argv[3], &target_count);
    require(count == target_count, "not one record for each query", argv[3]);
    int *scores = malloc((count + 1) * sizeof *scores);
    require(scores, "out of memory", "scores");

    double start = now();
    for (size_t pair = 0; pair < count; pair++) scores[pair] = align(queries[pair], targets[pair]);
    printf("%.9f\n", now() - start);
    for (size_t pair = 0; pair < count; pair++) printf("%d\n", scores[pair]);
    return 0;
}
