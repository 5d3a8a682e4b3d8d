// Orders for a sweep: breadth first, along an elimination tree, and improved by annealing.
#pragma once

#include <cmath>

#include "adjacency.hpp"

namespace graphs {

// Cuthill and McKee's order of each component, from a vertex far from a random one. Hubs come last.
inline Order breadth_first(const Adjacency &graph, uint64_t seed) {
    Order order, seen(graph.size()), hubs;
    int32_t pass = 0;
    const auto search = [&](int32_t start) {
        Order queue{start};
        seen[start] = ++pass;
        for (size_t next = 0; next < queue.size(); ++next) {
            const size_t known = queue.size();
            for (int32_t u : graph[queue[next]])
                if (seen[u] != pass && graph[u].size() <= HUB) seen[u] = pass, queue.push_back(u);
            if (queue.size() > known + 1)
                std::stable_sort(queue.begin() + known, queue.end(), [&](int32_t a, int32_t b) { return graph[a].size() < graph[b].size(); });
        }
        return queue;
    };
    const size_t first = Random{seed}.next() >> 1;
    for (size_t k = 0; k < graph.size(); ++k) {
        const int32_t vertex = int32_t((first + k) % graph.size());
        if (graph[vertex].size() > HUB) hubs.push_back(vertex);
        else if (!seen[vertex])
            for (int32_t u : search(search(search(vertex).back()).back())) order.push_back(u);
    }
    order.insert(order.end(), hubs.begin(), hubs.end());
    return order;
}

// The same elimination, with each subtree finished before the next begins. The subtree that needs most
// beyond what it leaves in play goes first (Liu, ACM Trans. Math. Softw. 12, 249).
inline Order along_tree(const Adjacency &graph, const Order &order) {
    const Order turn = turns_in(order);
    const size_t n = order.size();
    std::vector<Order> later(n), children(n + 1);  // by turn; n stands above the roots
    std::vector<int64_t> peak(n + 1), left(n + 1);
    for (size_t k = 0; k < n; ++k) {
        Order &own = later[k];
        for (int32_t u : graph[order[k]]) own.push_back(turn[u]);
        std::stable_sort(children[k].begin(), children[k].end(), [&](int32_t a, int32_t b) { return peak[a] - left[a] > peak[b] - left[b]; });
        Order held;
        for (int32_t child : children[k]) {
            peak[k] = std::max<int64_t>(peak[k], held.size() + peak[child]);
            for (int32_t u : Order(std::move(later[child])))
                if (std::find(held.begin(), held.end(), u) == held.end()) held.push_back(u);
        }
        own.insert(own.end(), held.begin(), held.end());
        std::sort(own.begin(), own.end());
        own = Order(std::upper_bound(own.begin(), own.end(), int32_t(k)), own.end());
        own.erase(std::unique(own.begin(), own.end()), own.end());
        peak[k] = std::max(peak[k], left[k] = own.size());
        children[own.empty() ? n : own[0]].push_back(int32_t(k));
    }
    Order backward, stack = children[n];
    while (!stack.empty()) {
        const int32_t k = stack.back();
        stack.pop_back(), backward.push_back(order[k]);
        stack.insert(stack.end(), children[k].begin(), children[k].end());
    }
    return Order(backward.rbegin(), backward.rend());
}

// An order, with the number of vertices in play after each of its steps.
class Sweep {
    const Adjacency &graph;
    Order turn, entered;  // the step that finishes a vertex, and the one that first reaches it

    // About the states: each vertex in play multiplies them by 4.
    static double states(int32_t in_play) { return std::ldexp(1.0, 2 * std::min(in_play, 500)); }

    // Exchanges the steps k and k + 1, and gives the change in cost.
    double exchange(int32_t k, size_t &effort) {
        const int32_t a = order[k], b = order[k + 1], before = in_play[k];
        const auto leave = [&](int32_t u) { if (entered[u] == k) entered[u] = k + 1, --in_play[k]; };
        const auto enter = [&](int32_t u) { if (entered[u] == k + 1) entered[u] = k, ++in_play[k]; };
        leave(a), std::for_each(graph[a].begin(), graph[a].end(), leave);
        enter(b), std::for_each(graph[b].begin(), graph[b].end(), enter);
        std::swap(order[k], order[k + 1]), std::swap(turn[a], turn[b]);
        effort += 4 + graph[a].size() + graph[b].size();
        return states(in_play[k]) - states(before);
    }

  public:
    Order order, in_play;

    Sweep(const Adjacency &graph, Order given) : graph(graph), turn(turns_in(given)), entered(turn), order(std::move(given)), in_play(order.size()) {
        for (size_t vertex = 0; vertex < graph.size(); ++vertex) {
            for (int32_t u : graph[vertex]) entered[vertex] = std::min(entered[vertex], turn[u]);
            ++in_play[entered[vertex]], --in_play[turn[vertex]];
        }
        std::partial_sum(in_play.begin(), in_play.end(), in_play.begin());
    }

    double cost() const { return std::accumulate(in_play.begin(), in_play.end(), 0.0, [](double sum, int32_t k) { return sum + states(k); }); }

    // Moves one vertex at a time next to a neighbour, until `most` entries of lists have been read.
    // A move is judged by the relative change in the cost of the steps that it passes.
    void anneal(size_t most, uint64_t seed) {
        constexpr double HOTTEST = 0.25;
        constexpr int32_t FARTHEST = 64;
        Random random{seed};
        for (size_t effort = 0; effort < most && order.size() > 2; ++effort) {
            const int32_t vertex = int32_t(random.below(order.size())), from = turn[vertex];
            if (graph[vertex].empty()) continue;
            const int32_t to = std::clamp(turn[graph[vertex][random.below(graph[vertex].size())]] + int32_t(random.below(5)) - 2,
                                          std::max(0, from - FARTHEST), std::min(int32_t(order.size()) - 1, from + FARTHEST));
            const auto move = [&](int32_t at, int32_t end) {
                double change = 0;
                while (at != end) change += exchange(at < end ? at++ : --at, effort);
                return change;
            };
            double passed = 1;
            for (int32_t k = std::min(from, to); k < std::max(from, to); ++k) passed += states(in_play[k]);
            const double temperature = HOTTEST * (1 - double(effort) / double(most));
            if (move(from, to) > -temperature * std::log(1 - random.uniform()) * passed) move(to, from);
        }
    }
};

}  // namespace graphs
