import java.lang.reflect.Array;
import java.nio.file.*;
import java.util.*;
import java.util.function.Consumer;
import org.apache.fory.Fory;
import org.apache.fory.annotation.ForyStruct;
import org.apache.fory.collection.Int32List;
import org.apache.fory.logging.LoggerFactory;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.type.union.Union;

/**
 * Writes or checks cases with Fory's Java library: {@code write DIR} or {@code check DIR}. A third
 * argument names the class that adds the cases, if they are not the catalog's.
 */
public class Peer {
  static final int LONGEST_IN_BAND = 4;

  static final Map<String, Case> CASES = new LinkedHashMap<>();

  static final class Case {
    Object value, expected;
    String namespace, cannotWrite;
    boolean tracked, outOfBand;
    /** Registers the types, if they are not the catalog's. */
    Consumer<Fory> register;
  }

  /** A class that is compared by its fields, as a record is. */
  public interface Struct {}

  record Outcome(String result, String detail) {
    static final Outcome OK = new Outcome("ok", "");
  }

  public static void main(String[] args) throws Exception {
    if (args.length < 2 || !List.of("write", "check").contains(args[0])) {
      System.err.println("usage: write DIR | check DIR");
      System.exit(2);
    }
    LoggerFactory.disableLogging();
    Class.forName(args.length > 2 ? args[2] : "Catalog");
    Path folder = Path.of(args[1]);
    if (args[0].equals("write")) {
      Files.createDirectories(folder);
      CASES.forEach((name, item) -> {
        run(false, folder, name, "compatible");
        if (!name.startsWith("evolve_")) run(false, folder, name, "same-schema");
      });
    } else {
      try (var files = Files.list(folder)) {
        files.sorted().map(file -> file.getFileName().toString().split("\\."))
            .filter(parts -> parts.length == 3 && parts[2].equals("bin"))
            .forEach(parts -> run(true, folder, parts[0], parts[1]));
      }
    }
  }

  static Case add(String name, Object value) {
    Case added = new Case();
    added.value = added.expected = value;
    CASES.put(name, added);
    return added;
  }

  @SuppressWarnings("unchecked")
  static <T> List<T> list(Object... items) {
    return new ArrayList<>((List<T>) Arrays.asList(items));
  }

  static <T> Set<T> set(Object... items) {
    return new LinkedHashSet<>(Peer.<T>list(items));
  }

  /** Takes keys and values in turn; unlike {@code Map.of}, it keeps their order and allows null. */
  @SuppressWarnings("unchecked")
  static <K, V> Map<K, V> map(Object... items) {
    Map<K, V> map = new LinkedHashMap<>();
    for (int i = 0; i < items.length; i += 2) map.put((K) items[i], (V) items[i + 1]);
    return map;
  }

  static Int32List packed(List<Integer> items) {
    return new Int32List(items.stream().mapToInt(item -> item).toArray());
  }

  static void run(boolean reading, Path folder, String name, String mode) {
    Outcome outcome;
    try {
      var item = Objects.requireNonNull(CASES.get(name), "no such case");
      Fory fory = Fory.builder()
          .withCompatible(mode.equals("compatible")).withRefTracking(item.tracked).build();
      if (item.register == null) Schema.register(fory, item.namespace, reading);
      else item.register.accept(fory);
      Path file = folder.resolve(name + "." + mode + ".bin");
      Path outside = folder.resolve(name + "." + mode + ".buffer");
      outcome = reading ? check(fory, item, file, outside) : write(fory, item, file, outside);
    } catch (Throwable error) {
      while (error.getCause() != null) error = error.getCause();
      outcome = new Outcome("error", error.toString());
    }
    System.out.printf("{\"case\": %s, \"mode\": %s, \"result\": %s, \"detail\": %s}%n",
        quote(name), quote(mode), quote(outcome.result), quote(outcome.detail));
  }

  static Outcome write(Fory fory, Case item, Path file, Path outside) throws Exception {
    if (item.cannotWrite != null) return new Outcome("unsupported", item.cannotWrite);
    List<MemoryBuffer> buffers = new ArrayList<>();
    Files.write(file, !item.outOfBand ? fory.serialize(item.value)
        : fory.serialize(item.value, buffer -> {
          boolean inBand = buffer.totalBytes() <= LONGEST_IN_BAND;
          if (!inBand) buffers.add(buffer.toBuffer());
          return inBand;
        }));
    for (var buffer : buffers) Files.write(outside, buffer.getBytes(0, buffer.size()));
    return Outcome.OK;
  }

  static Outcome check(Fory fory, Case item, Path file, Path outside) throws Exception {
    List<MemoryBuffer> buffers = new ArrayList<>();
    if (Files.exists(outside)) buffers.add(MemoryBuffer.fromByteArray(Files.readAllBytes(outside)));
    Object value = fory.deserialize(Files.readAllBytes(file), item.outOfBand ? buffers : null);
    String found = describe(value, item.tracked ? new IdentityHashMap<>() : null);
    String expected = describe(item.expected, item.tracked ? new IdentityHashMap<>() : null);
    return found.equals(expected) ? Outcome.OK
        : new Outcome("wrong", found + ", expected " + expected);
  }

  /** Spells out a value with its types. Unless {@code seen} is null, a repeat is a number. */
  static String describe(Object value, Map<Object, Integer> seen) throws Exception {
    if (value == null) return "null";
    boolean isStruct = value instanceof Record || value instanceof Struct
        || value.getClass().isAnnotationPresent(ForyStruct.class);
    if (seen != null && (isStruct || value instanceof List)) {
      Integer earlier = seen.putIfAbsent(value, seen.size());
      if (earlier != null) return "#" + earlier;
    }
    String type = value.getClass().getSimpleName();
    List<String> parts = new ArrayList<>();
    if (isStruct) {
      for (var field : value.getClass().getDeclaredFields()) {
        field.setAccessible(true);
        parts.add(field.getName() + "=" + describe(field.get(value), seen));
      }
    } else if (value instanceof Union union) {
      parts.add(union.getIndex() + ": " + describe(union.getValue(), seen));
    } else if (value instanceof Map<?, ?> map) {
      type = "Map";
      for (var entry : map.entrySet()) {
        parts.add(describe(entry.getKey(), seen) + ": " + describe(entry.getValue(), seen));
      }
    } else if (value instanceof Iterable<?> items) {
      type = value instanceof Set ? "Set" : value instanceof List ? "List" : type;
      for (Object item : items) parts.add(describe(item, seen));
    } else if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) parts.add("" + Array.get(value, i));
    } else {
      parts.add(value.toString());
    }
    if (value instanceof Map || value instanceof Set) Collections.sort(parts);
    return type + parts;
  }

  static String quote(String text) {
    StringBuilder json = new StringBuilder("\"");
    for (char c : text.toCharArray()) {
      boolean plain = c >= ' ' && c <= '~' && c != '"' && c != '\\';
      json.append(plain ? String.valueOf(c) : String.format("\\u%04x", (int) c));
    }
    return json.append('"').toString();
  }
}
