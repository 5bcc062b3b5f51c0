// The C++ wrapper: every method, moves, and exceptions.
#include <cstdio>
#include <cstdlib>
#include <string>

#include "leaftime.hpp"

#define CHECK(holds) \
    ((holds) ? (void)0 : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #holds), std::exit(1)))

template <class Exception, class Body> std::string thrown(Body body) {
    try {
        body();
    } catch (const Exception &exception) {
        return exception.what();
    }
    return "nothing";
}

int main() {
    CHECK(thrown<leaftime::Error>([] { leaftime::Solver(1); }) == "k must be from 2 to 128");
    leaftime::Solver first(6);
    first.set_cancel([]() -> bool { throw std::logic_error("stop"); });
    leaftime::Solver solver = std::move(first);
    CHECK(thrown<std::logic_error>([&] { solver.solve({1, 2}); }) == "stop");
    solver.set_cancel([] { return true; });
    CHECK(solver.solve({1, 2}).outcome() == LT_OUTCOME_CANCELLED);
    solver.set_cancel(nullptr);
    CHECK(thrown<leaftime::Error>([&] { solver.solve({}); }).find("n is 0") == 0);

    solver.set_engine(LT_ENGINE_PAPER);
    solver.set_work_limit(0);
    solver.set_time_limit(0);
    solver.set_memory_limit(0);
    solver.set_slack_target(9);
    solver.set_slack_margin(0);
    leaftime::Tree tree = solver.solve({5, 7, 7, 8, 8, 9});
    CHECK(tree.slack() == 0 && tree.slack_bound() == 0 && tree.meets(0) && tree.work() > 0);
    CHECK(tree.nodes().size() == 11 && tree.sinks().size() == 6 && solver.explain(tree, 1).size() == 5);
    const leaftime::KraftProof proof = solver.kraft_proof(tree);
    CHECK(proof.limits == std::vector<uint32_t>({4, 6, 6, 7, 7, LT_NONE}));
    CHECK(proof.weights == std::vector<uint64_t>({5, 4, 3, 2, 2, 1, 1, 1}));

    const lt_driver driver{};
    const std::vector<lt_sink> sinks{{10, 0, 9, 1, 0}, {20, 0, 9, 1, 1}};
    solver.set_branch_delay(3);
    solver.set_wire_delay(0.1);
    tree = solver.solve_net(driver, sinks);
    CHECK(tree.length() == 20 && solver.score_tree(driver, sinks, tree.nodes()).slack() == 6);

    const lt_cell inverter{1, 2, 1, 1, 0, 0, 1, nullptr};
    solver.set_cells({inverter});
    solver.set_wire_rc(0, 0);
    const leaftime::Buffering buffering = solver.buffer_net(driver, inverter, sinks);
    CHECK(buffering.area() == 2 && buffering.slack() == 4 && buffering.length() == 20);
    CHECK(buffering.within_limits() && buffering.outcome() == LT_OUTCOME_OPTIMAL);
    CHECK(buffering.nodes().size() >= 3 && solver.fitted_delays().first > 0);

    const lt_net net{driver, &inverter, 1, 0, sinks.data(), sinks.size(), 0, nullptr};
    const leaftime::Buffering own = solver.time_buffered(net, buffering.nodes());
    CHECK(own.slack() == 4 && own.bound() >= 4 && own.driving_cell() == 0);
    CHECK(own.slews().size() == own.nodes().size());
    const lt_rectangle region{-5, -5, 25, 5};
    solver.set_region(&region);
    solver.set_blockages({{-9, -9, 15, 9}});
    solver.set_cell_max_slews({0.1});
    const leaftime::Buffering blocked = solver.buffer(net);
    CHECK(!blocked.within_limits());
    for (const lt_buffered_node &node : blocked.nodes()) CHECK(node.cell == LT_NONE || node.x > 15);

    CHECK(thrown<leaftime::Error>([&] { solver.liberty_read({"none.lib"}, 1, 1); }).find("none.lib") == 0);
    const leaftime::Liberty liberty = solver.liberty_read({"tests/data/small.lib"}, 1e-12, 1e-15);
    const std::vector<lt_master> masters = liberty.masters();
    CHECK(std::string(masters[0].name) == "BUF1" && liberty.cell(0).area == masters[0].area);

    // One buffer, which cannot go, drives another that is 500 late.
    const lt_instance instances[] = {{0, LT_FIXED}, {0, LT_FIXED}};
    const lt_pin pins[] = {{0, 1, 0, 0, 0, 0, 0, 0}, {1, 0, 0, 0, 0, 0, 0, 0}};
    const uint32_t nets[] = {0};
    leaftime::Design design =
        solver.design_new({masters.data(), masters.size(), instances, 2, pins, 2, nets, 1, 0, 0, 0});
    solver.design_step(design, {{0, 0, 0, 0}, {-500, -500, 9, 0}}, {}, 600);
    CHECK(design.finished() && design.edits().empty() && design.outcome() == LT_OUTCOME_GOOD_ENOUGH);
    CHECK(design.summary().second.trees == 1 && design.unfixable().size() == 1);
    CHECK(!design.goal_met() && design.problems().at(0).kind == LT_PROBLEM_SETUP);
    design.undo();
    CHECK(design.edits().empty());
}
