package xeric;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The time and the sites of each test of one class. */
final class Survey {
    private final String name;
    private final boolean loadsLibraries;
    private final Map<String, Set<Integer>> sites = new LinkedHashMap<>();
    private final Map<String, Long> times = new LinkedHashMap<>();
    private final Map<String, Long> hits = new LinkedHashMap<>();
    private String method = "";
    private long since = System.nanoTime();

    Survey(String name, boolean loadsLibraries) {
        this.name = name;
        this.loadsLibraries = loadsLibraries;
        Switch.hits = 0;
        Switch.SHARED.clear();
        Switch.reached = Switch.SHARED;
        sites.put("", Switch.SHARED);
    }

    /** With null, what follows is in no test. */
    synchronized void begin(String next) {
        long now = System.nanoTime();
        times.merge(method, now - since, Long::sum);
        since = now;
        hits.merge(method, Switch.hits, Long::sum);
        Switch.hits = 0;
        method = next == null ? "" : next;
        Switch.reached = sites.computeIfAbsent(method, key -> ConcurrentHashMap.newKeySet());
    }

    /** The class as a whole comes first, and stands for what runs outside any one test. */
    synchronized List<Object> finish(boolean passed) {
        begin(null);
        Switch.reached = null;
        double overhead = times.put("", 0L) / 1e9;
        times.put("", times.values().stream().mapToLong(Long::longValue).sum());
        hits.put("", hits.values().stream().mapToLong(Long::longValue).sum());
        List<Object> tests = new ArrayList<>();
        sites.forEach((test, own) -> tests.add(Map.of(
            "name", test.isEmpty() ? name : name + " > " + test,
            "selector", List.of(name, test, loadsLibraries),
            "seconds", times.get(test) / 1e9,
            "overhead", overhead,
            "hits", hits.get(test),
            "passed", passed,
            "sites", own)));
        return tests;
    }
}
