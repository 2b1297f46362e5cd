package xeric;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** javac, kept warm. */
final class Compiler {
    private final JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    private final StandardJavaFileManager files = javac.getStandardFileManager(null, null, StandardCharsets.UTF_8);

    /** Compiles into a folder. Returns the errors. */
    List<String> compile(String folder, String path, List<String> sources) {
        List<String> options = Arrays.asList("-d", folder, "-classpath", path, "-g", "-parameters", "-nowarn", "-implicit:none", "-Xmaxerrs", "100000");
        DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
        if (javac.getTask(null, files, found, options, null, files.getJavaFileObjectsFromStrings(sources)).call()) {
            return List.of();
        }
        List<String> errors = new ArrayList<>();
        for (Diagnostic<? extends JavaFileObject> one : found.getDiagnostics()) {
            if (one.getKind() == Diagnostic.Kind.ERROR) {
                String name = one.getSource() == null ? "" : one.getSource().getName();
                errors.add(name + ":" + one.getLineNumber() + ": error: " + one.getMessage(null).split("\n")[0]);
            }
        }
        if (errors.isEmpty()) {
            // That says nothing of the source, so the project's own build has to judge it.
            throw new IllegalStateException("javac failed without naming an error, as when it runs out of stack");
        }
        return errors;
    }
}
