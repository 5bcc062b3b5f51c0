/* The structs of a design, to and from dicts whose keys name their fields. No user sees these. */
#include <string.h>

#include "package.h"

Tcl_Obj *get(Tcl_Obj *dict, const char *key) {
    Tcl_Obj *name = Tcl_NewStringObj(key, -1), *value = NULL;
    Tcl_IncrRefCount(name);
    if (dict) Tcl_DictObjGet(NULL, dict, name, &value);
    Tcl_DecrRefCount(name);
    return value;
}

/* An index that is out of range, such as -1, is none. */
uint32_t as_index(double value) {
    return value >= 0 && value < LT_NONE ? (uint32_t)value : LT_NONE;
}

static int store(Call *call, const Member *member, Tcl_Obj *value, char *record) {
    double real;
    if (read_number(call, member->key, value, &real)) return TCL_ERROR;
    uint32_t index = as_index(real);
    memcpy(record + member->offset, member->is_real ? (void *)&real : (void *)&index, member->is_real ? sizeof real : sizeof index);
    return TCL_OK;
}

int read_record(Call *call, Tcl_Obj *dict, const Member *members, void *out) {
    for (Tcl_Obj *value; members->key; members++)
        if ((value = get(dict, members->key)) && store(call, members, value, out)) return TCL_ERROR;
    return TCL_OK;
}

int fill_columns(Call *call, Tcl_Obj *dict, const Member *members, void *records, size_t size, size_t count) {
    for (Tcl_Obj **items, *column; members->key; members++) {
        Tcl_Size length;
        if (!(column = get(dict, members->key))) continue;
        if (Tcl_ListObjGetElements(NULL, column, &length, &items) || (size_t)length != count)
            return fail(call, "SHELL", Tcl_ObjPrintf("the shell gave too few or too many values of %s", members->key));
        for (size_t i = 0; i < count; i++)
            if (store(call, members, items[i], (char *)records + i * size)) return TCL_ERROR;
    }
    return TCL_OK;
}

void *read_columns(Call *call, Tcl_Obj *dict, const Member *members, size_t size, size_t *count) {
    Tcl_Obj **items, *column = get(dict, members->key);
    *count = 0;
    void *records = column ? elements(call, column, &items, count, size) : allocate(call, 0, size);
    return !records || fill_columns(call, dict, members, records, size, *count) ? NULL : records;
}

static Tcl_Obj *field_of(const Member *member, const void *record) {
    const void *field = (const char *)record + member->offset;
    return member->is_real ? Tcl_NewDoubleObj(*(const double *)field) : number(*(const int32_t *)field);
}

Tcl_Obj *record_dict(const Member *members, const void *record) {
    Tcl_Obj *dict = Tcl_NewDictObj();
    for (; members->key; members++) put(dict, members->key, field_of(members, record));
    return dict;
}

/* The same as a list, which takes far less memory until it is read as a dict. It shares the keys of `like`,
 * which is NULL or an earlier one of these. */
Tcl_Obj *record_list(const Member *members, const void *record, Tcl_Obj *like) {
    Tcl_Obj *list = Tcl_NewObj();
    for (Tcl_Size i = 0; members[i].key; i++) {
        Tcl_Obj *key = NULL;
        if (like) Tcl_ListObjIndex(NULL, like, 2 * i, &key);
        Tcl_ListObjAppendElement(NULL, list, key ? key : Tcl_NewStringObj(members[i].key, -1));
        Tcl_ListObjAppendElement(NULL, list, field_of(members + i, record));
    }
    return list;
}

/* lt::Scaled points unit: the x and y of each point times the unit, as the bytes of doubles. A point
 * is {x y}, or {is_known x y}. Any other is at 0, 0. */
int scaled_command(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Obj **points, **fields;
    Tcl_Size count, length;
    double unit;
    (void)data;
    if (objc != 3 || Tcl_GetDoubleFromObj(interp, objv[2], &unit) || Tcl_ListObjGetElements(interp, objv[1], &count, &points)) {
        Tcl_WrongNumArgs(interp, 1, objv, "points unit");
        return TCL_ERROR;
    }
    Tcl_SetObjResult(interp, Tcl_NewObj());
    unsigned char *bytes = Tcl_SetByteArrayLength(Tcl_GetObjResult(interp), count * (Tcl_Size)sizeof(double[2]));
    for (Tcl_Size i = 0; i < count; i++) {
        double at[2] = {0, 0};
        int is_known = 1;
        if (Tcl_ListObjGetElements(interp, points[i], &length, &fields) || (length == 3 && Tcl_GetBooleanFromObj(interp, fields[0], &is_known)))
            return TCL_ERROR;
        for (int axis = 0; axis < 2 && is_known && (length == 2 || length == 3); axis++) {
            if (Tcl_GetDoubleFromObj(interp, fields[length - 2 + axis], at + axis)) return TCL_ERROR;
            at[axis] *= unit;
        }
        memcpy(bytes + (size_t)i * sizeof at, at, sizeof at);
    }
    return TCL_OK;
}
