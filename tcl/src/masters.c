/* Library cells as the scripts of tcl/lib pass them. A master is a dict with the keys below, and
 * `name`, `threshold`, `leakage`, and the lists `pins`, `details`, and `arcs` or `packed_arcs`. A pin
 * has a `name` too, and an arc a `table`. -1 is no pin.
 *
 * Tcl takes 250 bytes for each entry of a dict, and never gives them back. So a detail and a packed
 * arc are the bytes of doubles: the head that is listed below, the slews, the loads, the delays, and
 * any output slews. */
#include <string.h>

#include "package.h"

static const Member master_members[] = {REAL(lt_master, area), INDEX(lt_master, role), INDEX(lt_master, family), INDEX(lt_master, barred), {0}};
static const Member pin_members[] = {INDEX(lt_master_pin, output), REAL(lt_master_pin, rise_capacitance),
                                     REAL(lt_master_pin, fall_capacitance), REAL(lt_master_pin, fanout_load),
                                     REAL(lt_master_pin, max_slew), REAL(lt_master_pin, max_load),
                                     REAL(lt_master_pin, max_fanout), {0}};
static const Member arc_members[] = {INDEX(lt_arc, from), INDEX(lt_arc, to), INDEX(lt_arc, from_falls), INDEX(lt_arc, to_falls), {0}};

enum { KIND, VALUE, FROM, TO, FROM_FALLS, TO_FALLS, SLEW_COUNT, LOAD_COUNT, HEAD_LENGTH };

static Tcl_Obj *packed(const lt_detail *detail) {
    const lt_arc *arc = &detail->arc;
    const lt_table *table = &arc->table;
    const size_t cells = table->slew_count * table->load_count;
    const double head[HEAD_LENGTH] = {detail->kind, detail->value, (int32_t)arc->from, (int32_t)arc->to,
                                      arc->from_falls, arc->to_falls, (double)table->slew_count, (double)table->load_count};
    const double *const parts[] = {head, table->slews, table->loads, table->delays, table->output_slews};
    const size_t lengths[] = {HEAD_LENGTH, table->slew_count, table->load_count, cells, table->output_slews ? cells : 0};
    Tcl_Obj *bytes = Tcl_NewObj();
    size_t total = 0;
    for (size_t i = 0; i < COUNT(parts); i++) total += lengths[i];
    unsigned char *next = Tcl_SetByteArrayLength(bytes, (Tcl_Size)(total * sizeof(double)));
    for (size_t i = 0; i < COUNT(parts); next += lengths[i++] * sizeof(double))
        if (lengths[i]) memcpy(next, parts[i], lengths[i] * sizeof(double));
    return bytes;
}

/* `last_pin` is kept from one call to the next, so that all pins share their keys. */
static Tcl_Obj *master_dict(const lt_master *master, const lt_detail *detail, const lt_detail *end, Tcl_Obj **last_pin) {
    Tcl_Obj *dict = record_dict(master_members, master);
    Tcl_Obj *pins = Tcl_NewObj(), *arcs = Tcl_NewObj(), *details = Tcl_NewObj();
    double leakage = 0;
    for (const lt_master_pin *pin = master->pins; pin < master->pins + master->pin_count; pin++) {
        Tcl_Obj *own = *last_pin = record_list(pin_members, pin, *last_pin);
        Tcl_ListObjAppendElement(NULL, own, Tcl_NewStringObj("name", -1));
        Tcl_ListObjAppendElement(NULL, own, Tcl_NewStringObj(pin->name, -1));
        Tcl_ListObjAppendElement(NULL, pins, own);
    }
    for (size_t i = 0; i < master->arc_count; i++) Tcl_ListObjAppendElement(NULL, arcs, packed(&(lt_detail){.arc = master->arcs[i]}));
    for (; detail < end; detail++) {
        if (detail->kind == LT_DETAIL_LEAKAGE) leakage = detail->value;
        Tcl_ListObjAppendElement(NULL, details, packed(detail));
    }
    put(dict, "name", Tcl_NewStringObj(master->name, -1));
    put(dict, "leakage", Tcl_NewDoubleObj(leakage));
    put(dict, "pins", pins);
    put(dict, "packed_arcs", arcs);
    put(dict, "details", details);
    return dict;
}

/* The masters of some Liberty files, in seconds and farads. The second operand asks for power. */
int liberty_masters(Call *call, Tcl_Obj *const operand[]) {
    Tcl_Obj **files;
    size_t count;
    double power;
    const char **paths = elements(call, operand[0], &files, &count, sizeof *paths);
    for (size_t i = 0; paths && i < count; i++)
        if (!(paths[i] = Tcl_FSGetNativePath(files[i]))) paths[i] = Tcl_GetString(files[i]);
    lt_liberty *liberty = NULL;
    if (!paths || read_number(call, "power", operand[1], &power) ||
        check(call, (power != 0 ? lt_liberty_read_power : lt_liberty_read)(call->engine.solver, paths, count, 1, 1, &liberty)))
        return TCL_ERROR;
    size_t detail_count = lt_liberty_detail_count(liberty), first = 0, end = 0;
    lt_master *masters = allocate(call, count = lt_liberty_master_count(liberty), sizeof *masters);
    lt_detail *details = masters ? allocate(call, detail_count, sizeof *details) : NULL;
    int code = !details || check(call, lt_liberty_masters(liberty, masters, count)) ||
               check(call, lt_liberty_details(liberty, details, detail_count));
    if (code == TCL_OK) {
        Tcl_Obj *list = Tcl_NewObj(), *last_pin = NULL;
        for (size_t i = 0; i < count; i++, first = end) {
            while (end < detail_count && details[end].master == i) end++;
            Tcl_Obj *dict = master_dict(masters + i, details + first, details + end, &last_pin);
            put(dict, "threshold", Tcl_NewStringObj(lt_liberty_threshold(liberty, i), -1));
            put(dict, "function", Tcl_NewWideIntObj((Tcl_WideInt)lt_liberty_function(liberty, i)));
            Tcl_ListObjAppendElement(NULL, list, dict);
        }
        Tcl_SetObjResult(call->interp, list);
    }
    lt_free(liberty);
    return code;
}

/* As `elements`, for the list under a key. It is empty if there is no such key. */
static void *listed(Call *call, Tcl_Obj *dict, const char *key, Tcl_Obj ***items, size_t *count, size_t size) {
    Tcl_Obj *list = get(dict, key);
    *count = 0;
    return list ? elements(call, list, items, count, size) : allocate(call, 0, size);
}

static int unpack(Call *call, Tcl_Obj *value, lt_detail *detail) {
    Tcl_Size length = 0;
    const unsigned char *bytes = Tcl_GetByteArrayFromObj(value, &length);
    const size_t count = (size_t)length / sizeof(double);
    double *all = allocate(call, count + HEAD_LENGTH, sizeof *all);
    if (!all) return TCL_ERROR;
    if (count) memcpy(all, bytes, count * sizeof *all);
    const double slews = all[SLEW_COUNT], loads = all[LOAD_COUNT], least = HEAD_LENGTH + slews + loads + slews * loads;
    if (!(slews >= 0 && loads >= 0 && (least == (double)count || least + slews * loads == (double)count)))
        return fail(call, "SHELL", Tcl_NewStringObj("a table is malformed", -1));
    const double *axes = all + HEAD_LENGTH;
    const lt_table table = {axes, (size_t)slews, axes + (size_t)slews, (size_t)loads, axes + (size_t)(slews + loads),
                            least < (double)count ? all + (size_t)least : NULL};
    detail->kind = as_index(all[KIND]);
    detail->value = all[VALUE];
    detail->arc = (lt_arc){as_index(all[FROM]), as_index(all[TO]), as_index(all[FROM_FALLS]), as_index(all[TO_FALLS]), table};
    return TCL_OK;
}

static int read_arc(Call *call, Tcl_Obj *value, int is_packed, lt_arc *arc) {
    if (!is_packed) return read_record(call, value, arc_members, arc) || (get(value, "table") && read_table(call, get(value, "table"), &arc->table));
    lt_detail own;
    if (unpack(call, value, &own)) return TCL_ERROR;
    *arc = own.arc;
    return TCL_OK;
}

static int read_master(Call *call, Tcl_Obj *dict, lt_master *master) {
    Tcl_Obj **items;
    const int is_packed = get(dict, "packed_arcs") != NULL;
    lt_master_pin *pins = listed(call, dict, "pins", &items, &master->pin_count, sizeof *pins);
    for (size_t i = 0; pins && i < master->pin_count; i++)
        if (read_record(call, items[i], pin_members, pins + i)) return TCL_ERROR;
    lt_arc *arcs = pins ? listed(call, dict, is_packed ? "packed_arcs" : "arcs", &items, &master->arc_count, sizeof *arcs) : NULL;
    for (size_t i = 0; arcs && i < master->arc_count; i++)
        if (read_arc(call, items[i], is_packed, arcs + i)) return TCL_ERROR;
    master->pins = pins;
    master->arcs = arcs;
    return !arcs || read_record(call, dict, master_members, master);
}

int read_masters(Call *call, Tcl_Obj *design, const lt_master **out, size_t *count) {
    Tcl_Obj **items;
    lt_master *masters = listed(call, design, "masters", &items, count, sizeof *masters);
    for (size_t i = 0; masters && i < *count; i++)
        if (read_master(call, items[i], masters + i)) return fail_within(call, "master", i, NULL);
    *out = masters;
    return masters ? TCL_OK : TCL_ERROR;
}

int read_details(Call *call, Tcl_Obj *design, const lt_detail **out, size_t *count) {
    Tcl_Obj **masters, **items;
    size_t master_count, own, total = 0;
    if (!listed(call, design, "masters", &masters, &master_count, 1)) return TCL_ERROR;
    for (size_t i = 0; i < master_count; i++, total += own)
        if (!listed(call, masters[i], "details", &items, &own, 1)) return TCL_ERROR;
    lt_detail *next = allocate(call, *count = total, sizeof *next);
    *out = next;
    for (size_t i = 0; next && i < master_count; i++) {
        if (!listed(call, masters[i], "details", &items, &own, 1)) return TCL_ERROR;
        for (size_t k = 0; k < own; k++, next++) {
            next->master = (uint32_t)i;
            if (unpack(call, items[k], next)) return fail_within(call, "master", i, NULL);
            Tcl_Obj *leakage = next->kind == LT_DETAIL_LEAKAGE ? get(masters[i], "leakage") : NULL;
            if (leakage && read_number(call, "leakage", leakage, &next->value)) return TCL_ERROR;
        }
    }
    return next ? TCL_OK : TCL_ERROR;
}
