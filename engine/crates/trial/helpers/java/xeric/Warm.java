package xeric;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;

/**
 * Java's driver: answers xeric's requests in a JVM that stays alive.
 *
 * <p>Its arguments are the engine's name, a JSON file with the baseline's tests by class, the folder of woven classes, and the
 * project's own class path. A test's selector is its class, its method, which is empty for the whole class, and whether it needs
 * the libraries loaded anew. The mutant of a run has a {@code site} and a {@code variant}, or {@code classes}: a folder that takes
 * the place of the woven one. The request {@code compile} makes such a folder.
 */
public final class Warm {
    private static final int LONGEST_MESSAGE = 2000;
    /** The jars whose classes we and the tests must see as the same. */
    private static final String SHARED_JARS = "(xeric|(junit|opentest4j|hamcrest|apiguardian|testng|jcommander).*)\\.jar";

    private final Engine engine;
    private final Map<?, ?> baseline;
    private final List<String> path;
    /** These stay loaded, but for tests that then fail: a library may name the project's classes, or remember them. */
    private final List<String> libraries;
    private Compiler compiler;
    /** The place in the request of the test that is running, or -1. */
    private volatile int current;
    private volatile String message;

    private Warm(List<String> arguments) throws ReflectiveOperationException, IOException {
        engine = (Engine) Class.forName("xeric." + arguments.get(0)).getDeclaredConstructor().newInstance();
        baseline = (Map<?, ?>) Json.read(Files.readString(Paths.get(arguments.get(1))));
        path = arguments.subList(2, arguments.size());
        libraries = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> entry.endsWith(".jar") && !new File(entry).getName().matches(SHARED_JARS))
            .collect(Collectors.toList());
        System.setProperty("java.class.path", String.join(File.pathSeparator, path) + File.pathSeparator + System.getProperty("java.class.path"));
    }

    public static void main(String[] arguments) throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream answers = System.out;
        PrintStream nowhere = new PrintStream(OutputStream.nullOutputStream());
        Warm warm = new Warm(Arrays.asList(arguments));
        for (String line = requests.readLine(); line != null; line = requests.readLine()) {
            PrintStream errors = System.err;
            System.setIn(new ByteArrayInputStream(new byte[0]));
            System.setOut(nowhere);
            System.setErr(nowhere);
            try {
                Map<String, Object> answer = new LinkedHashMap<>(Map.of("xeric", 1));
                warm.answer((Map<?, ?>) Json.read(line), answer);
                answers.print("\n" + Json.write(answer) + "\n");
                answers.flush();
            } finally {
                System.setErr(errors);
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private void answer(Map<?, ?> request, Map<String, Object> answer) throws IOException, InterruptedException {
        if (request.get("do").equals("survey")) {
            survey((String) request.get("part"), answer);
        } else if (request.get("do").equals("run")) {
            run(request, answer);
        } else if (request.get("do").equals("compile")) {
            compiler = compiler == null ? new Compiler() : compiler;
            List<String> sources = ((List<?>) request.get("sources")).stream().map(Object::toString).collect(Collectors.toList());
            answer.put("errors", compiler.compile((String) request.get("folder"), (String) request.get("path"), sources));
        }
    }

    private void survey(String name, Map<String, Object> answer) throws IOException, InterruptedException {
        if (!survey(name, false, answer) && !libraries.isEmpty()) {
            survey(name, true, answer);
        }
    }

    /** Returns whether the tests have passed. */
    private boolean survey(String name, boolean loadsLibraries, Map<String, Object> answer) throws IOException, InterruptedException {
        Survey survey = new Survey(name, loadsLibraries);
        Run run = new Run((List<?>) baseline.get(name), method -> true, survey::begin);
        Switch.chosen = -1;
        String outcome = inThread(classPath(loadsLibraries), () -> {
            engine.run(load(name), run);
            return run.failed == null ? "passed" : "failed";
        }, Integer.MAX_VALUE);
        answer.put("tests", survey.finish(outcome.equals("passed")));
        answer.put("count", run.passed);
        answer.put("message", run.failed == null ? "" : run.failed + ": " + run.message);
        return outcome.equals("passed");
    }

    private List<String> classPath(boolean loadsLibraries) {
        List<String> entries = new ArrayList<>(path);
        if (loadsLibraries) {
            entries.addAll(libraries);
        }
        return entries;
    }

    private void run(Map<?, ?> request, Map<String, Object> answer) throws IOException, InterruptedException {
        Map<?, ?> mutant = request.get("mutant") == null ? Map.of() : (Map<?, ?>) request.get("mutant");
        boolean isSwitched = mutant.containsKey("site");
        Switch.chosen = isSwitched ? ((Double) mutant.get("site")).intValue() : -1;
        Switch.variant = isSwitched ? ((Double) mutant.get("variant")).intValue() : 0;
        Switch.hits = 0;
        Switch.mostHits = ((Double) request.get("hits")).longValue();
        List<?> tests = (List<?>) request.get("tests");
        List<String> own = classPath(tests.stream().anyMatch(selector -> ((List<?>) selector).get(2).equals(true)));
        if (mutant.containsKey("classes")) {
            own.set(0, (String) mutant.get("classes"));
        }
        Map<String, Map<String, Integer>> classes = new LinkedHashMap<>();
        for (int place = 0; place < tests.size(); place++) {
            List<?> selector = (List<?>) tests.get(place);
            classes.computeIfAbsent((String) selector.get(0), name -> new LinkedHashMap<>()).put((String) selector.get(1), place);
        }
        current = -1;
        message = "";
        String outcome = inThread(own, () -> runClasses(classes), (Double) request.get("seconds"));
        answer.put("outcome", Switch.hits > Switch.mostHits ? "endless" : outcome);
        answer.put("test", current < 0 ? null : current);
        answer.put("took_effect", !isSwitched || Switch.hits > 0);
        answer.put("message", message.substring(0, Math.min(message.length(), LONGEST_MESSAGE)));
    }

    /** Each class comes with the places of its methods in the request. */
    private String runClasses(Map<String, Map<String, Integer>> classes) throws ClassNotFoundException {
        for (Map.Entry<String, Map<String, Integer>> tests : classes.entrySet()) {
            Map<String, Integer> places = tests.getValue();
            int whole = places.getOrDefault("", -1);
            current = whole;
            Run run = new Run((List<?>) baseline.get(tests.getKey()), method -> whole >= 0 || places.containsKey(method), method -> {
                current = method == null || Switch.isLate ? current : places.getOrDefault(method, whole);
            });
            engine.run(load(tests.getKey()), run);
            if (run.failed != null || Switch.isLate) {
                current = Switch.isLate ? current : places.getOrDefault(run.failed, whole);
                message = run.message;
                return "failed";
            }
        }
        return "passed";
    }

    private static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, false, Thread.currentThread().getContextClassLoader());
    }

    /** If the work cannot be stopped this does not return, and xeric ends the JVM. */
    private static String inThread(List<String> own, Callable<String> work, double seconds) throws IOException, InterruptedException {
        try (Loader loader = new Loader(own)) {
            FutureTask<String> task = new FutureTask<>(work);
            // The size of a main thread's stack, since some tests overflow it on purpose.
            Thread thread = new Thread(null, task, "main", 1 << 20);
            thread.setContextClassLoader(loader);
            Switch.isLate = false;
            thread.start();
            try {
                return task.get((long) (seconds * 1000), TimeUnit.MILLISECONDS);
            } catch (ExecutionException error) {
                return "failed";
            } catch (TimeoutException error) {
                Switch.isLate = true;
                thread.interrupt();
                thread.join();
                return "timeout";
            }
        }
    }
}
