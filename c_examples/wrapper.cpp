// A placed net through the C++ wrapper.
#include <iostream>

#include "leaftime.hpp"

int main() try {
    leaftime::Solver solver(6);
    solver.set_branch_delay(24);
    solver.set_wire_delay(0.5);

    std::vector<lt_sink> sinks(3);
    for (size_t i = 0; i < sinks.size(); i++) {
        sinks[i].x = 10.0 * (i + 1);
        sinks[i].required = 40;
    }
    const leaftime::Tree tree = solver.solve_net(lt_driver{}, sinks);
    std::cout << "slack " << tree.slack() << ", length " << tree.length() << '\n';
} catch (const leaftime::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
