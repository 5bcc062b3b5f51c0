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
    Tcl_Obj *cell_indices; /* a dict from name to index, if the cells have names */
    Tcl_Obj *blockages;  /* the value of -blockages, held likewise */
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
    double target, max_slew, time_limit;
    lt_design_options design;
    Tcl_Obj *answer; /* a script's result, held while it is read */
    union Block *blocks;
} Call;

/* Which commands take an option. */
enum { SOLVE = 1, SOLVE_NET = 2, SCORE = 4, BUFFER = 8, FIT = 16, TIME = 32, LIBERTY = 64, DESIGN = 128 };

/* call.c: errors and memory. Those that return int give TCL_OK or TCL_ERROR. */
int fail(Call *call, const char *code, Tcl_Obj *message);
int fail_within(Call *call, const char *item, size_t index, Tcl_Obj *name);
int check(Call *call, lt_status status);
int out_of_memory(Tcl_Interp *interp);
void *with_room(void *array, size_t *room, size_t needed, size_t size);
void *allocate(Call *call, size_t count, size_t size);
void hold(Tcl_Obj **slot, Tcl_Obj *value);
void engine_release(Engine *engine);
void release_blocks(Call *call);
double seconds_now(void);
void call_end(Call *call);

/* options.c: sets up call->engine from all but the last `operands` words. */
int configure(Call *call, int command, int objc, Tcl_Obj *const objv[], int operands,
              const char *usage);

/* input.c: Tcl values to C structs, in memory that the call owns. */
int read_number(Call *call, const char *what, Tcl_Obj *value, double *out);
void *elements(Call *call, Tcl_Obj *list, Tcl_Obj ***items, size_t *count, size_t size);
int read_numbers(Call *call, const char *what, Tcl_Obj *list, const double **out, size_t *count);
int read_table(Call *call, Tcl_Obj *dict, lt_table *table);
int read_rectangle(Call *call, Tcl_Obj *list, lt_rectangle *out);
int read_times(Call *call, Tcl_Obj *list, double **out, size_t *n);
int read_net(Call *call, Tcl_Obj *driver, Tcl_Obj *sinks, int needs_cell, lt_net *out);
int read_nodes(Call *call, Tcl_Obj *list, const lt_sink *sinks, lt_node **out, size_t *count);
int read_buffered_nodes(Call *call, Tcl_Obj *list, const lt_sink *sinks, lt_buffered_node **out,
                        size_t *count);
int read_cells(Call *call, Tcl_Obj *list, lt_cell **out, double **max_slews, size_t *count, Names *names);

/* records.c. A list of members ends with a zeroed one. A key that is missing leaves its field. */
typedef struct {
    const char *key;
    size_t offset;
    int is_real; /* or else it is a uint32_t */
} Member;
#define REAL(type, field) {#field, offsetof(type, field), 1}
#define INDEX(type, field) {#field, offsetof(type, field), 0}
Tcl_Obj *get(Tcl_Obj *dict, const char *key);
uint32_t as_index(double value);
int read_record(Call *call, Tcl_Obj *dict, const Member *members, void *out);
int fill_columns(Call *call, Tcl_Obj *dict, const Member *members, void *records, size_t size, size_t count);
void *read_columns(Call *call, Tcl_Obj *dict, const Member *members, size_t size, size_t *count);
Tcl_Obj *record_dict(const Member *members, const void *record);
Tcl_Obj *record_list(const Member *members, const void *record, Tcl_Obj *like);
Tcl_ObjCmdProc scaled_command;

/* host.c. A call gives its result, which lasts until the next call, or NULL after an error. */
typedef struct Callee Callee;
typedef struct {
    Tcl_Interp *interp, *private_interp;
    Callee *callee;
    Tcl_ObjCmdProc *procedure; /* NULL unless it is written in C */
} HostCommand;
HostCommand find_host_command(Tcl_Interp *interp, Callee *callee, Tcl_Obj *name);
Tcl_Obj *call_host(const HostCommand *command, int count, Tcl_Obj *const words[]);
int is_null(Tcl_Obj *handle);
void create_host_commands(Tcl_Interp *interp);

/* column.c, pins.c, map.c, paths.c, masters.c and design.c: the commands behind lt::rebuffer. */
void create_store(Tcl_Interp *interp, Tcl_Obj *name, Tcl_ObjCmdProc *command, void *data, Tcl_CmdDeleteProc *delete);
lt_pin *read_pin_table(Call *call, Tcl_Obj *name, size_t *count);
Tcl_ObjCmdProc create_column, create_pin_table, call_command, map_command, paths_command;
int read_masters(Call *call, Tcl_Obj *design, const lt_master **out, size_t *count);
int read_details(Call *call, Tcl_Obj *design, const lt_detail **out, size_t *count);
int liberty_masters(Call *call, Tcl_Obj *const operand[]);
int optimize_design(Call *call, Tcl_Obj *const operand[]);

/* output.c: results to the interpreter. */
void put(Tcl_Obj *dict, const char *key, Tcl_Obj *value);
Tcl_Obj *number(double value);
Tcl_Obj *outcome(lt_outcome code);
int return_tree(Call *call, const lt_tree *tree, size_t n, int placed);
int return_buffering(Call *call, const lt_buffering *buffering);

#endif
