/* Results as dicts. An index or a name that is absent is the empty string. */
#include "package.h"

/* Dicts are built as lists of keys and values, and the many records of one kind share keys. */
static Tcl_Obj *record(Tcl_Obj *keys, Tcl_Obj *const values[]) {
    Tcl_Obj **key, *words[16];
    Tcl_Size count;
    Tcl_ListObjGetElements(NULL, keys, &count, &key);
    for (Tcl_Size i = 0; i < count; i++) {
        words[2 * i] = key[i];
        words[2 * i + 1] = values[i];
    }
    return Tcl_NewListObj(2 * count, words);
}

static Tcl_Obj *keys_new(const char *keys) {
    Tcl_Obj *list = Tcl_NewStringObj(keys, -1);
    Tcl_IncrRefCount(list);
    return list;
}

void put(Tcl_Obj *dict, const char *key, Tcl_Obj *value) {
    Tcl_DictObjPut(NULL, dict, Tcl_NewStringObj(key, -1), value);
}

/* A whole number is given as an integer, so that integer times give integer answers. */
Tcl_Obj *number(double value) {
    if (value > -1e15 && value < 1e15 && value == (double)(Tcl_WideInt)value)
        return Tcl_NewWideIntObj((Tcl_WideInt)value);
    return Tcl_NewDoubleObj(value);
}

static Tcl_Obj *index_or_none(uint32_t index) {
    return index == LT_NONE ? Tcl_NewObj() : Tcl_NewWideIntObj(index);
}

static Tcl_Obj *name_or_none(Tcl_Obj *names, uint32_t index) {
    Tcl_Obj *name = NULL;
    if (index != LT_NONE) Tcl_ListObjIndex(NULL, names, (Tcl_Size)index, &name);
    return name ? name : Tcl_NewObj();
}

Tcl_Obj *outcome(lt_outcome code) {
    static const char *const names[] = {"unknown",    "optimal",      "good_enough", "work_limit",
                                        "time_limit", "memory_limit", "cancelled",   "unsearched"};
    return Tcl_NewStringObj(names[code < COUNT(names) ? code : 0], -1);
}

static Tcl_Obj *tree_nodes(Call *call, const lt_node *nodes, size_t count, int placed) {
    Tcl_Obj *list = Tcl_NewObj();
    Tcl_Obj *keys = keys_new(placed ? "parent sink steps arrival x y" : "parent sink steps arrival");
    for (const lt_node *node = nodes; node < nodes + count; node++) {
        Tcl_Obj *values[] = {index_or_none(node->parent), name_or_none(call->sinks.list, node->sink),
                             number(node->steps),         number(node->arrival),
                             placed ? number(node->x) : NULL, placed ? number(node->y) : NULL};
        Tcl_ListObjAppendElement(NULL, list, record(keys, values));
    }
    Tcl_DecrRefCount(keys);
    return list;
}

static Tcl_Obj *tree_sinks(Call *call, const lt_sink_timing *sinks, size_t n) {
    Tcl_Obj *list = Tcl_NewObj(), *keys = keys_new("node arrival slack");
    for (uint32_t i = 0; i < n; i++) {
        Tcl_Obj *values[] = {number(sinks[i].node), number(sinks[i].arrival), number(sinks[i].slack)};
        Tcl_ListObjAppendElement(NULL, list, name_or_none(call->sinks.list, i));
        Tcl_ListObjAppendElement(NULL, list, record(keys, values));
    }
    Tcl_DecrRefCount(keys);
    return list;
}

/* A dict of `sinks`, `limits` and `weights`, or nothing if there are no weights. */
static Tcl_Obj *tree_proof(Call *call, const uint32_t *limits, size_t n, const uint64_t *weights,
                           size_t count) {
    Tcl_Obj *proof = Tcl_NewDictObj();
    if (count == 0) return proof;
    Tcl_Obj *names = Tcl_NewObj(), *depths = Tcl_NewObj(), *values = Tcl_NewObj();
    for (uint32_t sink = 0; sink < n; sink++) {
        if (limits[sink] == LT_NONE) continue;
        Tcl_ListObjAppendElement(NULL, names, name_or_none(call->sinks.list, sink));
        Tcl_ListObjAppendElement(NULL, depths, Tcl_NewWideIntObj(limits[sink]));
    }
    for (size_t depth = 0; depth < count; depth++)
        Tcl_ListObjAppendElement(NULL, values, Tcl_NewWideIntObj((Tcl_WideInt)weights[depth]));
    put(proof, "sinks", names);
    put(proof, "limits", depths);
    put(proof, "weights", values);
    return proof;
}

int return_tree(Call *call, const lt_tree *tree, size_t n, int placed) {
    size_t count = lt_tree_node_count(tree), at_fault = 0;
    lt_node *nodes = allocate(call, count, sizeof *nodes);
    lt_sink_timing *sinks = allocate(call, n, sizeof *sinks);
    uint32_t *conflict = allocate(call, n, sizeof *conflict);
    double target;
    if (!nodes || !sinks || !conflict || check(call, lt_tree_nodes(tree, nodes, count)) ||
        check(call, lt_tree_sinks(tree, sinks, n)))
        return TCL_ERROR;
    if (call->explain && call->cancel_code == TCL_OK &&
        (read_number(call, "-explain", call->explain, &target) ||
         check(call, lt_explain(call->engine.solver, tree, target, conflict, n, &at_fault))))
        return TCL_ERROR;
    size_t weight_count = 0;
    uint32_t *limits = call->proof ? allocate(call, n, sizeof *limits) : NULL;
    uint64_t *weights = call->proof ? allocate(call, LT_MAX_WEIGHTS, sizeof *weights) : NULL;
    if (call->proof && call->cancel_code == TCL_OK &&
        (!limits || !weights ||
         check(call, lt_kraft_proof(call->engine.solver, tree, limits, n, weights, LT_MAX_WEIGHTS,
                                    &weight_count))))
        return TCL_ERROR;
    if (call->cancel_code != TCL_OK) return call->cancel_code;

    Tcl_Obj *result = Tcl_NewDictObj();
    put(result, "slack", number(lt_tree_slack(tree)));
    put(result, "bound", number(lt_tree_slack_bound(tree)));
    put(result, "met", number(lt_tree_meets(tree, call->target)));
    put(result, "outcome", outcome(lt_tree_outcome(tree)));
    put(result, "work", number((double)lt_tree_work(tree)));
    if (placed) put(result, "length", number(lt_tree_length(tree)));
    if (call->explain) {
        Tcl_Obj *names = Tcl_NewObj();
        for (size_t i = 0; i < at_fault; i++)
            Tcl_ListObjAppendElement(NULL, names, name_or_none(call->sinks.list, conflict[i]));
        put(result, "conflict", names);
    }
    if (call->proof) put(result, "proof", tree_proof(call, limits, n, weights, weight_count));
    put(result, "sinks", tree_sinks(call, sinks, n));
    put(result, "nodes", tree_nodes(call, nodes, count, placed));
    Tcl_SetObjResult(call->interp, result);
    return TCL_OK;
}

int return_buffering(Call *call, const lt_buffering *buffering) {
    if (call->cancel_code != TCL_OK) return call->cancel_code;
    size_t count = lt_buffering_node_count(buffering);
    lt_buffered_node *nodes = allocate(call, count, sizeof *nodes);
    double *slews = allocate(call, count, sizeof *slews);
    if (!nodes || !slews || check(call, lt_buffering_nodes(buffering, nodes, count)) ||
        check(call, lt_buffering_slews(buffering, slews, count)))
        return TCL_ERROR;

    Tcl_Obj *list = Tcl_NewObj(), *keys = keys_new("parent source sink cell arrival x y slew");
    for (const lt_buffered_node *node = nodes; node < nodes + count; node++) {
        Tcl_Obj *values[] = {index_or_none(node->parent),
                             index_or_none(node->source),
                             name_or_none(call->sinks.list, node->sink),
                             name_or_none(call->engine.cell_names, node->cell),
                             number(node->arrival),
                             number(node->x),
                             number(node->y),
                             number(slews[node - nodes])};
        Tcl_ListObjAppendElement(NULL, list, record(keys, values));
    }
    Tcl_DecrRefCount(keys);
    Tcl_Obj *result = Tcl_NewDictObj();
    put(result, "slack", number(lt_buffering_slack(buffering)));
    put(result, "area", number(lt_buffering_area(buffering)));
    put(result, "length", number(lt_buffering_length(buffering)));
    put(result, "within_limits", number(lt_buffering_within_limits(buffering)));
    put(result, "outcome", outcome(lt_buffering_outcome(buffering)));
    put(result, "nodes", list);
    put(result, "bound", number(lt_buffering_bound(buffering)));
    put(result, "driving_cell", number((double)lt_buffering_driving_cell(buffering)));
    Tcl_SetObjResult(call->interp, result);
    return TCL_OK;
}
