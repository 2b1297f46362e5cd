package xeric;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** The time and the sites of each test of one class. */
final class Survey {
    private final String name;
    private final Map<String, Set<Integer>> sites = new LinkedHashMap<>();
    private final Map<String, Long> times = new LinkedHashMap<>();
    private String method = "";
    private long since = System.nanoTime();

    Survey(String name) {
        this.name = name;
        Switch.SHARED.clear();
        Switch.reached = Switch.SHARED;
        sites.put("", Switch.SHARED);
    }

    /** With null, what follows is in no test. */
    synchronized void begin(String next) {
        long now = System.nanoTime();
        times.merge(method, now - since, Long::sum);
        since = now;
        method = next == null ? "" : next;
        Switch.reached = sites.computeIfAbsent(method, key -> ConcurrentHashMap.newKeySet());
    }

    synchronized List<String> finish(boolean passed) {
        begin(null);
        Switch.reached = null;
        double overhead = times.put("", 0L) / 1e9;
        times.put("", times.values().stream().mapToLong(Long::longValue).sum());
        List<String> lines = new ArrayList<>();
        sites.forEach((test, own) -> {
            String words = own.stream().map(String::valueOf).collect(Collectors.joining(" "));
            lines.add(times.get(test) / 1e9 + "\t" + overhead + "\t" + (passed ? 1 : 0) + "\t" + words + "\t" + name + "#" + test);
        });
        return lines;
    }
}
