package xeric;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** As much JSON as the driver's protocol needs. A library for it could clash with the project's own. */
final class Json {
    private final String text;
    private int at;

    private Json(String text) {
        this.text = text;
    }

    /** A map, a list, a string, a double, a boolean or null. The text is xeric's, so it is valid and has no spaces. */
    static Object read(String text) {
        return new Json(text).value();
    }

    private Object value() {
        int start = at++;
        switch (text.charAt(start)) {
            case '"':
                return string();
            case '[':
                List<Object> list = new ArrayList<>();
                while (!isAtEnd(']')) {
                    list.add(value());
                }
                return list;
            case '{':
                Map<Object, Object> map = new LinkedHashMap<>();
                while (!isAtEnd('}')) {
                    Object key = value();
                    at++;
                    map.put(key, value());
                }
                return map;
            default:
                while (",]}".indexOf(text.charAt(at)) < 0) {
                    at++;
                }
                String word = text.substring(start, at);
                if (Character.isLetter(word.charAt(0))) {
                    return word.equals("null") ? null : Boolean.valueOf(word);
                }
                return Double.valueOf(word);
        }
    }

    /** Steps over a comma or the closing bracket. */
    private boolean isAtEnd(char closing) {
        char next = text.charAt(at);
        if (next == closing || next == ',') {
            at++;
        }
        return next == closing;
    }

    private String string() {
        StringBuilder built = new StringBuilder();
        for (char next = text.charAt(at++); next != '"'; next = text.charAt(at++)) {
            if (next != '\\') {
                built.append(next);
            } else if (text.charAt(at) == 'u') {
                built.append((char) Integer.parseInt(text.substring(at + 1, at + 5), 16));
                at += 5;
            } else {
                built.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at++))));
            }
        }
        return built.toString();
    }

    /** Only ASCII, so that the encoding of the output makes no difference. */
    static String write(Object value) {
        if (value instanceof Map) {
            return ((Map<?, ?>) value).entrySet().stream()
                .map(entry -> write(entry.getKey()) + ":" + write(entry.getValue())).collect(Collectors.joining(",", "{", "}"));
        }
        if (value instanceof Collection) {
            return ((Collection<?>) value).stream().map(Json::write).collect(Collectors.joining(",", "[", "]"));
        }
        if (value instanceof String) {
            return ((String) value).chars().mapToObj(Json::escape).collect(Collectors.joining("", "\"", "\""));
        }
        return String.valueOf(value);
    }

    /** Half of a surrogate pair would be no valid text, and no name of a class or a method is likely to have a pair. */
    private static String escape(int unit) {
        if (Character.isSurrogate((char) unit)) {
            return "?";
        }
        boolean isPlain = unit >= ' ' && unit <= '~' && unit != '"' && unit != '\\';
        return isPlain ? String.valueOf((char) unit) : String.format("\\u%04x", unit);
    }
}
