/* Lists and dicts to C structs. An unknown key is an error, so that a typing slip is not lost. */
#include <string.h>

#include "package.h"

/* A key of a dict, and where its value goes: one of the three, or nowhere. */
typedef struct {
    const char *key;
    double *number;
    uint32_t *flag;
    Tcl_Obj **value;
} Field;

/* For an error whose message Tcl has just made. */
static int refuse(Call *call) { return fail(call, "VALUE", Tcl_GetObjResult(call->interp)); }

static int missing(Call *call, const char *key) {
    return fail(call, "VALUE", Tcl_ObjPrintf("the key %s is missing", key));
}

int read_number(Call *call, const char *what, Tcl_Obj *value, double *out) {
    if (Tcl_GetDoubleFromObj(NULL, value, out) == TCL_OK) return TCL_OK;
    return fail(call, "VALUE",
                Tcl_ObjPrintf("%s is \"%.60s\", but must be a number", what, Tcl_GetString(value)));
}

/* A list's elements, and a zeroed array with as many of `size` bytes. NULL after an error. */
void *elements(Call *call, Tcl_Obj *list, Tcl_Obj ***items, size_t *count, size_t size) {
    Tcl_Size length;
    if (Tcl_ListObjGetElements(call->interp, list, &length, items)) {
        refuse(call);
        return NULL;
    }
    *count = (size_t)length;
    return allocate(call, *count, size);
}

static int read_field(Call *call, const Field *field, Tcl_Obj *value) {
    int flag;
    if (field->value) *field->value = value;
    if (field->number) return read_number(call, field->key, value, field->number);
    if (!field->flag) return TCL_OK;
    if (Tcl_GetBooleanFromObj(call->interp, value, &flag)) return refuse(call);
    *field->flag = (uint32_t)flag;
    return TCL_OK;
}

/* Reads the fields in their own order, so that a name is known before anything can go wrong. */
static int read_fields(Call *call, Tcl_Obj *dict, const Field *fields, size_t count) {
    Tcl_Obj **words;
    Tcl_Size length, known = 0;
    if (Tcl_ListObjGetElements(call->interp, dict, &length, &words)) return refuse(call);
    if (length % 2) return fail(call, "VALUE", Tcl_NewStringObj("expected keys and values", -1));
    for (const Field *field = fields; field < fields + count; field++)
        for (Tcl_Size word = 0; word < length; word += 2) {
            if (strcmp(Tcl_GetString(words[word]), field->key)) continue;
            if (read_field(call, field, words[word + 1])) return TCL_ERROR;
            known += 2;
        }
    for (Tcl_Size word = 0; known < length; word += 2) {
        size_t field = 0;
        while (field < count && strcmp(Tcl_GetString(words[word]), fields[field].key)) field++;
        if (field < count) continue;
        Tcl_Obj *message = Tcl_ObjPrintf("bad key \"%s\": must be one of", Tcl_GetString(words[word]));
        for (field = 0; field < count; field++)
            Tcl_AppendPrintfToObj(message, " %s", fields[field].key);
        return fail(call, "VALUE", message);
    }
    return TCL_OK;
}

/* Adds the next name, which by default is its index. `indices` is made when one is given. */
static int add_name(Call *call, Names *names, size_t index, Tcl_Obj *name) {
    Tcl_Obj *earlier = NULL;
    if (!names->list) hold(&names->list, Tcl_NewObj());
    if (name && !names->indices) {
        hold(&names->indices, Tcl_NewDictObj());
        for (size_t before = 0; before < index; before++) {
            Tcl_ListObjIndex(NULL, names->list, (Tcl_Size)before, &earlier);
            Tcl_DictObjPut(NULL, names->indices, earlier, earlier);
        }
    }
    if (!name) name = Tcl_NewWideIntObj((Tcl_WideInt)index);
    Tcl_ListObjAppendElement(NULL, names->list, name);
    if (!names->indices) return TCL_OK;
    Tcl_DictObjGet(NULL, names->indices, name, &earlier);
    if (earlier || !*Tcl_GetString(name))
        return fail(call, "VALUE", Tcl_NewStringObj("names must differ, and not be empty", -1));
    return Tcl_DictObjPut(NULL, names->indices, name, Tcl_NewWideIntObj((Tcl_WideInt)index));
}

int read_numbers(Call *call, const char *what, Tcl_Obj *list, const double **out, size_t *count) {
    Tcl_Obj **items;
    double *numbers = elements(call, list, &items, count, sizeof *numbers);
    for (size_t i = 0; numbers && i < *count; i++)
        if (read_number(call, what, items[i], &numbers[i])) return TCL_ERROR;
    *out = numbers;
    return numbers ? TCL_OK : TCL_ERROR;
}

int read_times(Call *call, Tcl_Obj *list, double **out, size_t *n) {
    Tcl_Obj **items, **names = NULL;
    Tcl_Size named = 0;
    if (call->names && Tcl_ListObjGetElements(call->interp, call->names, &named, &names))
        return refuse(call);
    if (!(*out = elements(call, list, &items, n, sizeof **out))) return TCL_ERROR;
    if (call->names && (size_t)named != *n)
        return fail(call, "VALUE",
                    Tcl_ObjPrintf("there are %ld names for %ld times", (long)named, (long)*n));
    for (size_t i = 0; i < *n; i++) {
        Tcl_Obj *name = names ? names[i] : NULL;
        if (add_name(call, &call->sinks, i, name) || read_number(call, "required", items[i], *out + i))
            return fail_within(call, "sink", i, name);
    }
    return TCL_OK;
}

/* A list of rows, as one array. */
static int read_rows(Call *call, const char *what, Tcl_Obj *list, const lt_table *table, const double **out) {
    Tcl_Obj **rows;
    size_t count, width = table->load_count, found = width;
    double *values = elements(call, list, &rows, &count, (width + 1) * sizeof *values);
    if (!values) return TCL_ERROR;
    for (size_t row = 0; row < count && found == width; row++) {
        const double *numbers;
        if (read_numbers(call, what, rows[row], &numbers, &found)) return TCL_ERROR;
        if (found == width) memcpy(values + row * width, numbers, width * sizeof *values);
    }
    *out = values;
    if (count == table->slew_count && found == width) return TCL_OK;
    return fail(call, "VALUE", Tcl_ObjPrintf("%s needs a row for each slew, with a value for each load", what));
}

int read_table(Call *call, Tcl_Obj *dict, lt_table *table) {
    Tcl_Obj *part[4] = {NULL};
    const Field fields[] = {{"slews", .value = &part[0]}, {"loads", .value = &part[1]},
                            {"delays", .value = &part[2]}, {"output_slews", .value = &part[3]}};
    if (!table || read_fields(call, dict, fields, COUNT(fields))) return TCL_ERROR;
    for (int i = 0; i < 3; i++)
        if (!part[i]) return missing(call, fields[i].key);
    return read_numbers(call, "a slew", part[0], &table->slews, &table->slew_count) ||
           read_numbers(call, "a load", part[1], &table->loads, &table->load_count) ||
           read_rows(call, "delays", part[2], table, &table->delays) ||
           (part[3] && read_rows(call, "output_slews", part[3], table, &table->output_slews));
}

static int read_cell(Call *call, Tcl_Obj *dict, lt_cell *cell, double *max_slew, Tcl_Obj **name) {
    Tcl_Obj *table = NULL;
    double fanout = 0;
    const Field fields[] = {
        {"name", .value = name},
        {"capacitance", .number = &cell->capacitance},
        {"area", .number = &cell->area},
        {"delay", .number = &cell->delay},
        {"resistance", .number = &cell->resistance},
        {"max_load", .number = &cell->max_load},
        {"max_fanout", .number = &fanout},
        {"inverting", .flag = &cell->inverting},
        {"table", .value = &table},
        {"max_slew", .number = max_slew},
    };
    if (read_fields(call, dict, fields, COUNT(fields))) return TCL_ERROR;
    if (fanout < 0 || fanout > UINT32_MAX || (cell->max_fanout = (uint32_t)fanout) != fanout)
        return fail(call, "VALUE", Tcl_NewStringObj("max_fanout must be a whole number, 0 or more", -1));
    if (!table) return TCL_OK;
    lt_table *filled = allocate(call, 1, sizeof *filled);
    cell->table = filled;
    return read_table(call, table, filled);
}

int read_cells(Call *call, Tcl_Obj *list, lt_cell **out, double **max_slews, size_t *count, Names *names) {
    Tcl_Obj **items;
    if (!(*out = elements(call, list, &items, count, sizeof **out)) ||
        !(*max_slews = allocate(call, *count, sizeof **max_slews)))
        return TCL_ERROR;
    for (size_t i = 0; i < *count; i++) {
        Tcl_Obj *name = NULL;
        if (read_cell(call, items[i], *out + i, *max_slews + i, &name) || add_name(call, names, i, name))
            return fail_within(call, "cell", i, name);
    }
    return TCL_OK;
}

int read_rectangle(Call *call, Tcl_Obj *list, lt_rectangle *out) {
    Tcl_Obj **words;
    Tcl_Size count;
    if (Tcl_ListObjGetElements(NULL, list, &count, &words) || count != 4)
        return fail(call, "VALUE", Tcl_NewStringObj("a rectangle is four numbers: x0 y0 x1 y1", -1));
    return read_number(call, "x0", words[0], &out->x0) || read_number(call, "y0", words[1], &out->y0) ||
           read_number(call, "x1", words[2], &out->x1) || read_number(call, "y1", words[3], &out->y1);
}

/* The driver has one `cell`, or a list of `cells` that it may be. */
static int read_driver(Call *call, Tcl_Obj *dict, int needs_cell, lt_net *net) {
    Tcl_Obj *one = NULL, *several = NULL, **items = &one;
    lt_driver *out = &net->driver;
    const Field fields[] = {{"x", .number = &out->x}, {"y", .number = &out->y},
                            {"arrival", .number = &out->arrival}, {"slew", .number = &out->slew},
                            {"cell", .value = &one}, {"cells", .value = &several},
                            {"input_resistance", .number = &net->input_resistance}};
    if (read_fields(call, dict, fields, COUNT(fields)) ||
        (needs_cell && !one && !several && missing(call, "cell")) ||
        (one && several && fail(call, "VALUE", Tcl_NewStringObj("give cell or cells, not both", -1))))
        return fail_within(call, "driver", LT_NONE, NULL);
    if (!needs_cell) return TCL_OK;
    net->driving_cell_count = 1;
    lt_cell *cells = one ? allocate(call, 1, sizeof *cells)
                         : elements(call, several, &items, &net->driving_cell_count, sizeof *cells);
    /* So that one of the -cells can drive, its limit on slew is read, and then holds for the net. */
    for (size_t i = 0; cells && i < net->driving_cell_count; i++) {
        double own = 0;
        if (read_cell(call, items[i], cells + i, &own, NULL))
            return fail_within(call, "driving cell", one ? LT_NONE : i, NULL);
        if (own != 0 && (net->max_slew == 0 || own < net->max_slew)) net->max_slew = own;
    }
    net->driving_cells = cells;
    return cells ? TCL_OK : TCL_ERROR;
}

int read_net(Call *call, Tcl_Obj *driver, Tcl_Obj *list, int needs_cell, lt_net *net) {
    Tcl_Obj **items;
    *net = (lt_net){.max_slew = call->max_slew};
    if (read_driver(call, driver, needs_cell, net)) return TCL_ERROR;
    lt_sink *sinks = elements(call, list, &items, &net->sink_count, sizeof *sinks);
    double *max_slews = sinks ? allocate(call, net->sink_count, sizeof *max_slews) : NULL;
    for (size_t i = 0; max_slews && i < net->sink_count; i++) {
        lt_sink *sink = sinks + i;
        Tcl_Obj *name = NULL, *required = NULL;
        const Field fields[] = {
            {"name", .value = &name},
            {"x", .number = &sink->x},
            {"y", .number = &sink->y},
            {"required", .number = &sink->required, .value = &required},
            {"capacitance", .number = &sink->capacitance},
            {"inverted", .flag = &sink->inverted},
            {"max_slew", .number = max_slews + i},
        };
        if (read_fields(call, items[i], fields, COUNT(fields)) ||
            (!required && missing(call, "required")) || add_name(call, &call->sinks, i, name))
            return fail_within(call, "sink", i, name);
    }
    net->sinks = sinks;
    net->sink_max_slews = max_slews;
    return max_slews ? TCL_OK : TCL_ERROR;
}

/* An index below `count`, or LT_NONE for a value that is absent or empty. */
static int read_index(Call *call, const char *what, Tcl_Obj *value, Tcl_Obj *indices, size_t count, uint32_t *out) {
    Tcl_Obj *number = value;
    Tcl_WideInt index;
    *out = LT_NONE;
    if (!value || !*Tcl_GetString(value)) return TCL_OK;
    if (indices) Tcl_DictObjGet(NULL, indices, value, &number);
    if (!number || Tcl_GetWideIntFromObj(NULL, number, &index) || index < 0 || (size_t)index >= count)
        return fail(call, "TREE", Tcl_ObjPrintf("its %s \"%s\" does not exist", what, Tcl_GetString(value)));
    *out = (uint32_t)index;
    return TCL_OK;
}

static size_t length_of(Tcl_Obj *list) {
    Tcl_Size length = 0;
    if (list) Tcl_ListObjLength(NULL, list, &length);
    return (size_t)length;
}

/* A node with a sink is at that sink unless it says otherwise. A result's nodes can be read. */
static int read_node(Call *call, Tcl_Obj *dict, const lt_sink *sinks, size_t count, int buffered, lt_buffered_node *node) {
    Tcl_Obj *parent = NULL, *sink = NULL, *cell = NULL, *x = NULL, *y = NULL;
    const Field fields[] = {{"parent", .value = &parent}, {"sink", .value = &sink},
                            {"x", .number = &node->x, .value = &x},
                            {"y", .number = &node->y, .value = &y},
                            {buffered ? "source" : "steps", .value = NULL}, {"arrival", .value = NULL},
                            {"cell", .value = &cell}, {"slew", .value = NULL}};
    if (read_fields(call, dict, fields, COUNT(fields) - (buffered ? 0 : 2)) ||
        read_index(call, "parent", parent, NULL, count, &node->parent) ||
        read_index(call, "sink", sink, call->sinks.indices, length_of(call->sinks.list), &node->sink) ||
        read_index(call, "cell", cell, call->engine.cell_indices, length_of(call->engine.cell_names), &node->cell))
        return TCL_ERROR;
    if (node->sink != LT_NONE && !x) node->x = sinks[node->sink].x;
    if (node->sink != LT_NONE && !y) node->y = sinks[node->sink].y;
    return TCL_OK;
}

int read_nodes(Call *call, Tcl_Obj *list, const lt_sink *sinks, lt_node **out, size_t *count) {
    Tcl_Obj **items;
    if (!(*out = elements(call, list, &items, count, sizeof **out))) return TCL_ERROR;
    for (size_t i = 0; i < *count; i++) {
        lt_buffered_node node = {0};
        if (read_node(call, items[i], sinks, *count, 0, &node)) return fail_within(call, "node", i, NULL);
        (*out)[i] = (lt_node){.parent = node.parent, .sink = node.sink, .x = node.x, .y = node.y};
    }
    return TCL_OK;
}

int read_buffered_nodes(Call *call, Tcl_Obj *list, const lt_sink *sinks, lt_buffered_node **out,
                        size_t *count) {
    Tcl_Obj **items;
    if (!(*out = elements(call, list, &items, count, sizeof **out))) return TCL_ERROR;
    for (size_t i = 0; i < *count; i++)
        if (read_node(call, items[i], sinks, *count, 1, *out + i)) return fail_within(call, "node", i, NULL);
    return TCL_OK;
}
