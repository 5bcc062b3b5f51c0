// leaftime for C++11: handles that free themselves, vectors, and exceptions for errors.
// SPDX-License-Identifier: MIT OR Apache-2.0
// Each method is the function of leaftime.h with the same name, and is documented there.
#ifndef LEAFTIME_HPP
#define LEAFTIME_HPP

#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "leaftime.h"

namespace leaftime {

// A call that did not return LT_OK. The solver stays usable.
class Error : public std::runtime_error {
public:
    Error(lt_status status, const char *message) : std::runtime_error(message), status_(status) {}
    lt_status status() const noexcept { return status_; }

private:
    lt_status status_;
};

namespace detail {

struct Free {
    void operator()(void *handle) const noexcept { lt_free(handle); }
};

inline void check(lt_status status) {
    if (status != LT_OK) throw Error(status, lt_status_message(status));
}

template <class Item, class Handle>
std::vector<Item> copy(lt_status (*get)(const Handle *, Item *, size_t), const Handle *handle,
                       size_t count) {
    std::vector<Item> items(count);
    check(get(handle, items.data(), count));
    return items;
}

// An exception must not pass through the library, so it waits here until the call is over.
struct Cancel {
    std::function<bool()> stop;
    std::exception_ptr thrown;

    static int poll(void *context) noexcept {
        Cancel *self = static_cast<Cancel *>(context);
        try {
            return self->stop();
        } catch (...) {
            self->thrown = std::current_exception();
            return 1;
        }
    }
};

} // namespace detail

class Tree {
public:
    // Takes ownership.
    explicit Tree(lt_tree *tree) noexcept : tree_(tree) {}
    const lt_tree *get() const noexcept { return tree_.get(); }

    double slack() const noexcept { return lt_tree_slack(get()); }
    double slack_bound() const noexcept { return lt_tree_slack_bound(get()); }
    bool meets(double target) const noexcept { return lt_tree_meets(get(), target) != 0; }
    lt_outcome outcome() const noexcept { return lt_tree_outcome(get()); }
    uint64_t work() const noexcept { return lt_tree_work(get()); }
    double length() const noexcept { return lt_tree_length(get()); }
    size_t node_count() const noexcept { return lt_tree_node_count(get()); }
    size_t sink_count() const noexcept { return (node_count() + 1) / 2; }
    std::vector<lt_node> nodes() const { return detail::copy(lt_tree_nodes, get(), node_count()); }
    std::vector<lt_sink_timing> sinks() const {
        return detail::copy(lt_tree_sinks, get(), sink_count());
    }

private:
    std::unique_ptr<lt_tree, detail::Free> tree_;
};

class Buffering {
public:
    // Takes ownership.
    explicit Buffering(lt_buffering *buffering) noexcept : buffering_(buffering) {}
    const lt_buffering *get() const noexcept { return buffering_.get(); }

    double slack() const noexcept { return lt_buffering_slack(get()); }
    double bound() const noexcept { return lt_buffering_bound(get()); }
    size_t driving_cell() const noexcept { return lt_buffering_driving_cell(get()); }
    double area() const noexcept { return lt_buffering_area(get()); }
    double length() const noexcept { return lt_buffering_length(get()); }
    bool within_limits() const noexcept { return lt_buffering_within_limits(get()) != 0; }
    lt_outcome outcome() const noexcept { return lt_buffering_outcome(get()); }
    std::vector<lt_buffered_node> nodes() const {
        return detail::copy(lt_buffering_nodes, get(), lt_buffering_node_count(get()));
    }
    std::vector<double> slews() const {
        return detail::copy(lt_buffering_slews, get(), lt_buffering_node_count(get()));
    }

private:
    std::unique_ptr<lt_buffering, detail::Free> buffering_;
};

// What its methods give points into it, and lasts as long as it does.
class Liberty {
public:
    // Takes ownership.
    explicit Liberty(lt_liberty *liberty) noexcept : liberty_(liberty) {}
    const lt_liberty *get() const noexcept { return liberty_.get(); }

    std::vector<lt_master> masters() const {
        return detail::copy(lt_liberty_masters, get(), lt_liberty_master_count(get()));
    }
    lt_cell cell(size_t master) const {
        lt_cell cell;
        detail::check(lt_liberty_cell(get(), master, &cell));
        return cell;
    }

private:
    std::unique_ptr<lt_liberty, detail::Free> liberty_;
};

// Solver::design_new makes one, and Solver::design_step moves it on.
class Design {
public:
    // Takes ownership.
    explicit Design(lt_design *design) noexcept : design_(design) {}
    lt_design *get() noexcept { return design_.get(); }
    const lt_design *get() const noexcept { return design_.get(); }

    bool finished() const noexcept { return lt_design_finished(get()) != 0; }
    lt_outcome outcome() const noexcept { return lt_design_outcome(get()); }
    bool goal_met() const noexcept { return lt_design_goal_met(get()) != 0; }
    std::vector<lt_problem> problems() const {
        return detail::copy(lt_design_problems, get(), lt_design_problem_count(get()));
    }
    void undo() { detail::check(lt_design_undo(get())); }
    std::vector<lt_edit> edits() const {
        return detail::copy(lt_design_edits, get(), lt_design_edit_count(get()));
    }
    // At the start, then now.
    std::pair<lt_summary, lt_summary> summary() const {
        std::pair<lt_summary, lt_summary> both;
        detail::check(lt_design_summary(get(), &both.first, &both.second));
        return both;
    }
    std::vector<lt_unfixable> unfixable(size_t most = 10) const {
        std::vector<lt_unfixable> nets(most);
        detail::check(lt_design_unfixable(get(), nets.data(), nets.size(), &most));
        nets.resize(most);
        return nets;
    }

private:
    std::unique_ptr<lt_design, detail::Free> design_;
};

// A limit for each sink, LT_NONE where it is left out. With no weights, there is no proof.
struct KraftProof {
    std::vector<uint32_t> limits;
    std::vector<uint64_t> weights;
};

class Solver {
public:
    explicit Solver(uint32_t k) {
        lt_solver *solver = nullptr;
        detail::check(lt_solver_new(k, &solver));
        solver_.reset(solver);
    }
    lt_solver *get() noexcept { return solver_.get(); }

    void set_branch_delay(double delay) { check(lt_solver_set_branch_delay(get(), delay)); }
    void set_wire_delay(double delay) { check(lt_solver_set_wire_delay(get(), delay)); }
    void set_slack_margin(double margin) { check(lt_solver_set_slack_margin(get(), margin)); }
    void set_slack_target(double target) { check(lt_solver_set_slack_target(get(), target)); }
    void set_engine(uint32_t engine) { check(lt_solver_set_engine(get(), engine)); }
    void set_work_limit(uint64_t units) { check(lt_solver_set_work_limit(get(), units)); }
    void set_time_limit(double seconds) { check(lt_solver_set_time_limit(get(), seconds)); }
    void set_memory_limit(size_t bytes) { check(lt_solver_set_memory_limit(get(), bytes)); }
    void set_cells(const std::vector<lt_cell> &cells) {
        check(lt_solver_set_cells(get(), cells.data(), cells.size()));
    }
    void set_wire_rc(double resistance, double capacitance) {
        check(lt_solver_set_wire_rc(get(), resistance, capacitance));
    }
    void set_cell_max_slews(const std::vector<double> &limits) {
        check(lt_solver_set_cell_max_slews(get(), limits.data(), limits.size()));
    }
    void set_blockages(const std::vector<lt_rectangle> &blockages) {
        check(lt_solver_set_blockages(get(), blockages.data(), blockages.size()));
    }
    void set_region(const lt_rectangle *region) { check(lt_solver_set_region(get(), region)); }

    // An empty function removes the callback. If it throws, the call that polled it throws that.
    void set_cancel(std::function<bool()> stop) {
        std::unique_ptr<detail::Cancel> cancel;
        if (stop) cancel.reset(new detail::Cancel{std::move(stop), nullptr});
        check(lt_solver_set_cancel(get(), cancel ? detail::Cancel::poll : nullptr, cancel.get()));
        cancel_ = std::move(cancel);
    }

    // The branch delay, then the wire delay.
    std::pair<double, double> fitted_delays() {
        std::pair<double, double> delays;
        check(lt_solver_fitted_delays(get(), &delays.first, &delays.second));
        return delays;
    }

    Tree solve(const std::vector<double> &required) {
        return make<Tree, lt_tree>(lt_solve, required.data(), required.size());
    }
    Tree solve_net(const lt_driver &driver, const std::vector<lt_sink> &sinks) {
        return make<Tree, lt_tree>(lt_solve_net, &driver, sinks.data(), sinks.size());
    }
    Tree score_tree(const lt_driver &driver, const std::vector<lt_sink> &sinks,
                    const std::vector<lt_node> &nodes) {
        return make<Tree, lt_tree>(lt_score_tree, &driver, sinks.data(), sinks.size(),
                                   nodes.data(), nodes.size());
    }
    Buffering buffer_net(const lt_driver &driver, const lt_cell &driving_cell,
                         const std::vector<lt_sink> &sinks) {
        return make<Buffering, lt_buffering>(lt_buffer_net, &driver, &driving_cell, sinks.data(),
                                             sinks.size());
    }
    Buffering buffer(const lt_net &net) { return make<Buffering, lt_buffering>(lt_buffer, &net); }
    Buffering time_buffered(const lt_net &net, const std::vector<lt_buffered_node> &nodes) {
        return make<Buffering, lt_buffering>(lt_time_buffered, &net, nodes.data(), nodes.size());
    }
    Liberty liberty_read(const std::vector<std::string> &paths, double time_unit, double load_unit) {
        std::vector<const char *> texts;
        for (const std::string &path : paths) texts.push_back(path.c_str());
        return make<Liberty, lt_liberty>(lt_liberty_read, texts.data(), texts.size(), time_unit,
                                         load_unit);
    }
    Design design_new(const lt_netlist &netlist, const lt_design_options &options = {}) {
        return make<Design, lt_design>(lt_design_new, &netlist, &options);
    }
    // If the cancel callback throws, the design's edits are still to be made.
    void design_step(Design &design, const std::vector<lt_pin_timing> &pins,
                     const std::vector<uint32_t> &broken_nets, double critical_delay) {
        check(lt_design_step(get(), design.get(), pins.data(), pins.size(), broken_nets.data(),
                             broken_nets.size(), critical_delay));
    }
    std::vector<uint32_t> explain(const Tree &tree, double target) {
        std::vector<uint32_t> sinks(tree.sink_count());
        size_t count = 0;
        check(lt_explain(get(), tree.get(), target, sinks.data(), sinks.size(), &count));
        sinks.resize(count);
        return sinks;
    }
    KraftProof kraft_proof(const Tree &tree) {
        KraftProof proof{std::vector<uint32_t>(tree.sink_count()),
                         std::vector<uint64_t>(LT_MAX_WEIGHTS)};
        size_t count = 0;
        check(lt_kraft_proof(get(), tree.get(), proof.limits.data(), proof.limits.size(),
                             proof.weights.data(), proof.weights.size(), &count));
        proof.weights.resize(count);
        return proof;
    }

private:
    template <class Result, class Handle, class Function, class... Inputs>
    Result make(Function function, Inputs... inputs) {
        Handle *handle = nullptr;
        lt_status status = function(get(), inputs..., &handle);
        Result result(handle);
        check(status);
        return result;
    }

    void check(lt_status status) {
        if (cancel_ && cancel_->thrown) {
            std::exception_ptr thrown;
            std::swap(thrown, cancel_->thrown);
            std::rethrow_exception(thrown);
        }
        if (status != LT_OK) throw Error(status, lt_solver_error(get()));
    }

    std::unique_ptr<detail::Cancel> cancel_;
    std::unique_ptr<lt_solver, detail::Free> solver_;
};

} // namespace leaftime

#endif
