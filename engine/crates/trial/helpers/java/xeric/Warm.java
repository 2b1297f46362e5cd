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
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Answers xeric's requests in a JVM that stays alive. Its arguments are the engine's name, the folder of woven classes, and
 * the project's own class path. A test's name is {@code Class#method}, or {@code Class#} for the whole class. The mutant
 * of a run is {@code SITE VARIANT}, or {@code @FOLDER} for classes that take the place of the woven ones.
 * {@code compile FOLDER PATH FILE...} makes such a folder.
 */
public final class Warm {
    private final Engine engine;
    private final List<String> path;
    private Compiler compiler;
    private volatile int current;

    private Warm(List<String> arguments) throws ReflectiveOperationException {
        engine = (Engine) Class.forName("xeric." + arguments.get(0)).getDeclaredConstructor().newInstance();
        path = arguments.subList(1, arguments.size());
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
                answers.print("\n\u0001xeric " + warm.answer(Arrays.asList(line.split("\t", -1))) + "\n");
                answers.flush();
            } finally {
                System.setErr(errors);
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private String answer(List<String> request) throws IOException, InterruptedException {
        List<String> rest = request.subList(Math.min(3, request.size()), request.size());
        switch (request.get(0)) {
            case "survey":
                Files.write(Paths.get(request.get(2)), survey(request.get(1)));
                return "done";
            case "compile":
                compiler = compiler == null ? new Compiler() : compiler;
                String error = compiler.compile(request.get(1), request.get(2), rest);
                return error == null ? "passed" : "unviable " + error;
            case "run":
                return run(Double.parseDouble(request.get(1)), request.get(2), rest);
            default:
                return "done";
        }
    }

    private List<String> survey(String name) throws IOException, InterruptedException {
        Survey survey = new Survey(name);
        Switch.chosen = -1;
        Callable<String> work = () -> engine.run(load(name), method -> true, survey::begin) == null ? "passed" : "failed";
        return survey.finish(inThread(path, work, Integer.MAX_VALUE).equals("passed"));
    }

    private String run(double seconds, String mutant, List<String> names) throws IOException, InterruptedException {
        List<String> own = new ArrayList<>(path);
        boolean isSwitched = !mutant.isEmpty() && !mutant.startsWith("@");
        Switch.chosen = isSwitched ? Integer.parseInt(mutant.split(" ")[0]) : -1;
        Switch.variant = isSwitched ? Integer.parseInt(mutant.split(" ")[1]) : 0;
        if (mutant.startsWith("@")) {
            own.set(0, mutant.substring(1));
        }
        Map<String, Map<String, Integer>> classes = new LinkedHashMap<>();
        for (int at = 0; at < names.size(); at++) {
            String[] parts = names.get(at).split("#", 2);
            classes.computeIfAbsent(parts[0], name -> new LinkedHashMap<>()).put(parts[1], at);
        }
        current = -1;
        String outcome = inThread(own, () -> runClasses(classes), seconds);
        return outcome + " " + (current < 0 ? "" : current);
    }

    private String runClasses(Map<String, Map<String, Integer>> classes) throws ClassNotFoundException {
        for (Map.Entry<String, Map<String, Integer>> tests : classes.entrySet()) {
            Map<String, Integer> places = tests.getValue();
            Set<String> wanted = places.keySet();
            int whole = places.getOrDefault("", -1);
            current = whole;
            String failed = engine.run(load(tests.getKey()), method -> whole >= 0 || wanted.contains(method), method -> {
                current = method == null || Switch.isLate ? current : places.getOrDefault(method, whole);
            });
            if (failed != null || Switch.isLate) {
                current = Switch.isLate ? current : places.getOrDefault(failed, whole);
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
