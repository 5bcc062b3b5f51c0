/* What the files of the Tcl extension share. One source serves Tcl 8.5, 8.6 and 9. */
#ifndef LEAFTIME_TCL_PACKAGE_H
#define LEAFTIME_TCL_PACKAGE_H

#include <tcl.h>

#include "leaftime.h"

#ifndef TCL_SIZE_MAX
typedef int Tcl_Size;
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A solver with the k and the cells that it was last given. */
typedef struct {
    lt_solver *solver;
    uint32_t k;
    Tcl_Obj *cells;      /* the value of -cells, held so that it cannot change */
    Tcl_Obj *cell_names; /* a list */
} Engine;

/* The names of sinks or cells: as a list, and as a dict from name to index. */
typedef struct {
    Tcl_Obj *list, *indices;
} Names;

/* One command's state. call_end releases all of it. */
typedef struct {
    Tcl_Interp *interp;
    Engine engine;
    Names sinks;
    Tcl_Obj *cancel;
    int cancel_code; /* how the -cancel script last returned */
    Tcl_Obj *explain, *names;
    int proof;
    double target;
    union Block *blocks;
} Call;

/* Which commands take an option. */
enum { SOLVE = 1, SOLVE_NET = 2, SCORE = 4, BUFFER = 8, FIT = 16 };

/* call.c: errors and memory. Those that return int give TCL_OK or TCL_ERROR. */
int fail(Call *call, const char *code, Tcl_Obj *message);
int fail_within(Call *call, const char *item, size_t index, Tcl_Obj *name);
int check(Call *call, lt_status status);
void *allocate(Call *call, size_t count, size_t size);
void hold(Tcl_Obj **slot, Tcl_Obj *value);
void engine_release(Engine *engine);
void call_end(Call *call);

/* options.c: sets up call->engine from all but the last `operands` words. */
int configure(Call *call, int command, int objc, Tcl_Obj *const objv[], int operands,
              const char *usage);

/* input.c: Tcl values to C structs, in memory that the call owns. */
int read_number(Call *call, const char *what, Tcl_Obj *value, double *out);
int read_times(Call *call, Tcl_Obj *list, double **out, size_t *n);
int read_driver(Call *call, Tcl_Obj *dict, lt_driver *out, lt_cell *cell);
int read_sinks(Call *call, Tcl_Obj *list, lt_sink **out, size_t *n);
int read_nodes(Call *call, Tcl_Obj *list, const lt_sink *sinks, lt_node **out, size_t *count);
int read_cells(Call *call, Tcl_Obj *list, lt_cell **out, size_t *count, Names *names);

/* output.c: results to the interpreter. */
int return_tree(Call *call, const lt_tree *tree, size_t n, int placed);
int return_buffering(Call *call, const lt_buffering *buffering);

#endif
