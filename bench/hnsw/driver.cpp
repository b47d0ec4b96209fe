// Runs hnswlib for ../hnsw.go, which compiles it with WIDTH defined.
//
//     driver RECORDS QUERIES INDEX K THREADS
//
// RECORDS and QUERIES hold vectors of WIDTH 16-bit coordinates. The driver builds
// the index, saves it to INDEX and prints the build's nanoseconds. Then, for each
// line "EF THREADS" that it reads, it searches once for every query and prints a
// line of JSON.

#include <atomic>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include <hnswlib/hnswlib.h>

namespace {

constexpr size_t links = 16;  // hnswlib's M
constexpr size_t efConstruction = 100;

using Clock = std::chrono::steady_clock;
using Index = hnswlib::HierarchicalNSW<float>;

struct Vector {
    uint16_t coordinates[WIDTH];
};

// The sum of squared wrapping differences, as in internal/engine/kernel. One instruction
// gives 32-bit sums of pairs of squares, which can reach 2^31 and so cannot be added
// in 32 bits. "both" adds them as 64-bit words, each holding two sums, and "upper"
// adds the words' upper halves alone. The total of all halves follows from the two.
uint64_t squaredSteps(const uint16_t *a, const uint16_t *b) {
    uint64_t sum = 0;
    size_t i = 0;
#if defined(__AVX512BW__)
    __m512i both = _mm512_setzero_si512(), upper = both;
    for (; i < WIDTH; i += 32) {
        __mmask32 wanted = WIDTH - i >= 32 ? ~0u : (1u << (WIDTH - i)) - 1;
        __m512i d = _mm512_sub_epi16(_mm512_maskz_loadu_epi16(wanted, a + i), _mm512_maskz_loadu_epi16(wanted, b + i));
        __m512i pairs = _mm512_madd_epi16(d, d);
        both = _mm512_add_epi64(both, pairs);
        upper = _mm512_add_epi64(upper, _mm512_srli_epi64(pairs, 32));
    }
    sum = _mm512_reduce_add_epi64(_mm512_sub_epi64(_mm512_add_epi64(both, upper), _mm512_slli_epi64(upper, 32)));
#elif defined(__AVX2__)
    __m256i both = _mm256_setzero_si256(), upper = both;
    for (; i + 16 <= WIDTH; i += 16) {
        __m256i d = _mm256_sub_epi16(_mm256_loadu_si256(reinterpret_cast<const __m256i *>(a + i)),
                                     _mm256_loadu_si256(reinterpret_cast<const __m256i *>(b + i)));
        __m256i pairs = _mm256_madd_epi16(d, d);
        both = _mm256_add_epi64(both, pairs);
        upper = _mm256_add_epi64(upper, _mm256_srli_epi64(pairs, 32));
    }
    __m256i words = _mm256_sub_epi64(_mm256_add_epi64(both, upper), _mm256_slli_epi64(upper, 32));
    __m128i halves = _mm_add_epi64(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    sum = _mm_cvtsi128_si64(_mm_add_epi64(halves, _mm_unpackhi_epi64(halves, halves)));
#endif
    for (; i < WIDTH; i++) {
        int32_t d = static_cast<int16_t>(a[i] - b[i]);
        sum += static_cast<uint32_t>(d * d);
    }
    return sum;
}

// Distances are floats, as in hnswlib's own spaces, which keeps its heaps small.
float distance(const void *a, const void *b, const void *) {
    return static_cast<int64_t>(squaredSteps(static_cast<const uint16_t *>(a), static_cast<const uint16_t *>(b)));
}

struct Space : hnswlib::SpaceInterface<float> {
    size_t get_data_size() override { return sizeof(Vector); }
    hnswlib::DISTFUNC<float> get_dist_func() override { return distance; }
    void *get_dist_func_param() override { return nullptr; }
};

std::vector<Vector> readVectors(const char *path) {
    std::vector<Vector> vectors(std::filesystem::file_size(path) / sizeof(Vector));
    std::ifstream in(path, std::ios::binary);
    in.exceptions(std::ios::failbit);
    in.read(reinterpret_cast<char *>(vectors.data()), vectors.size() * sizeof(Vector));
    return vectors;
}

int64_t nanosecondsSince(Clock::time_point start) {
    return std::chrono::duration_cast<std::chrono::nanoseconds>(Clock::now() - start).count();
}

// Calls work(i) for each i from first to before end, on this thread and threads-1 others.
template <typename Work>
void inParallel(size_t first, size_t end, int threads, Work work) {
    std::atomic<size_t> next{first};
    auto loop = [&] {
        for (size_t i = next++; i < end; i = next++) work(i);
    };
    std::vector<std::thread> others;
    for (int i = 1; i < threads; i++) others.emplace_back(loop);
    loop();
    for (auto &other : others) other.join();
}

void addAll(Index &index, const std::vector<Vector> &records, int threads) {
    index.addPoint(&records[0], 0);  // the entry point, before the threads can race to be it
    inParallel(1, records.size(), threads, [&](size_t i) { index.addPoint(&records[i], i); });
}

// Prints the JSON that driverReply in ../hnsw.go reads.
void searchAll(const Index &index, const std::vector<Vector> &queries, size_t k, int threads) {
    std::vector<decltype(index.searchKnn(nullptr, k))> answers(queries.size());
    std::vector<int64_t> times(queries.size());
    auto batchStart = Clock::now();
    inParallel(0, queries.size(), threads, [&](size_t i) {
        auto start = Clock::now();
        answers[i] = index.searchKnn(&queries[i], k);
        times[i] = nanosecondsSince(start);
    });
    int64_t batchTime = nanosecondsSince(batchStart);
    std::cout << R"({"Nanoseconds":)" << batchTime << R"(,"Answers":)";
    for (size_t i = 0; i < queries.size(); i++) {
        std::string labels, squares;
        for (const char *comma = ""; !answers[i].empty(); answers[i].pop(), comma = ",") {
            squares += comma + std::to_string(static_cast<int64_t>(answers[i].top().first));
            labels += comma + std::to_string(answers[i].top().second);
        }
        std::cout << (i == 0 ? "[" : ",") << R"({"Nanoseconds":)" << times[i] << R"(,"Labels":[)" << labels
                  << R"(],"Squares":[)" << squares << "]}";
    }
    std::cout << "]}" << std::endl;
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 6) {
        std::cerr << "usage: driver RECORDS QUERIES INDEX K THREADS\n";
        return 2;
    }
    auto records = readVectors(argv[1]);
    auto queries = readVectors(argv[2]);

    Space space;
    auto start = Clock::now();
    Index index(&space, records.size(), links, efConstruction);
    addAll(index, records, std::stoi(argv[5]));
    int64_t buildTime = nanosecondsSince(start);
    std::vector<Vector>().swap(records);  // the index has its own copy
    index.saveIndex(argv[3]);
    std::cout << buildTime << std::endl;

    for (int ef, threads; std::cin >> ef >> threads;) {
        index.setEf(ef);
        searchAll(index, queries, std::stoul(argv[4]), threads);
    }
}
