import java.math.BigDecimal;
import java.time.*;
import java.util.*;
import org.apache.fory.Fory;
import org.apache.fory.annotation.*;
import org.apache.fory.config.*;
import org.apache.fory.context.*;
import org.apache.fory.serializer.*;
import org.apache.fory.type.*;
import org.apache.fory.type.union.Union;

/** The catalog's types, as Fory's Java library declares them. */
public class Schema extends Peer {
  public record Point(int x, int y) {}
  public enum Color { RED, GREEN, BLUE }
  public static final class Shape extends Union {
    public Shape(int index, Object value) { super(index, value); }
  }
  public record Blob(byte[] data) {}
  public static final class BlobSerializer extends Serializer<Blob> {
    BlobSerializer(Config config) { super(config, Blob.class); }

    @Override public void write(WriteContext context, Blob blob) {
      context.getBuffer().writeVarUInt32(blob.data.length);
      context.getBuffer().writeBytes(blob.data);
    }

    @Override public Blob read(ReadContext context) {
      return new Blob(context.getBuffer().readBytes(context.getBuffer().readVarUInt32()));
    }
  }

  /** An ext with no length before it: its letters, and then a zero. */
  public record Word(String text) {}
  public static final class WordSerializer extends Serializer<Word> {
    WordSerializer(Config config) { super(config, Word.class); }

    @Override public void write(WriteContext context, Word word) {
      context.getBuffer().writeBytes((word.text + "\0").getBytes());
    }

    @Override public Word read(ReadContext context) {
      var text = new StringBuilder();
      for (byte next; (next = context.getBuffer().readByte()) != 0; ) text.append((char) next);
      return new Word(text.toString());
    }
  }

  public record Empty() {}
  public record Numbers(
      boolean flag, byte int8, short int16,
      int var32, @Int32Type(encoding = Int32Encoding.FIXED) int fix32,
      long var64, @Int64Type(encoding = Int64Encoding.FIXED) long fix64,
      @Int64Type(encoding = Int64Encoding.TAGGED) long tag64,
      @UInt8Type int uint8, @UInt16Type int uint16,
      @UInt32Type long uvar32, @UInt32Type(encoding = Int32Encoding.FIXED) long ufix32,
      @UInt64Type long uvar64, @UInt64Type(encoding = Int64Encoding.FIXED) long ufix64,
      @UInt64Type(encoding = Int64Encoding.TAGGED) long utag64,
      float float32, double float64) {}
  public record Halves(Float16 half, BFloat16 brain) {}
  public record Texts(String empty, String ascii, String latin, String bmp, String astral) {}
  public record Times(LocalDate day, Instant instant, Duration span) {}
  public record Receipt(BigDecimal amount, byte[] data) {}
  public record Arrays(
      boolean[] bools, @Int8Type byte[] int8s, short[] int16s, int[] int32s, long[] int64s,
      @UInt8Type byte[] uint8s, @UInt16Type short[] uint16s, @UInt32Type int[] uint32s,
      @UInt64Type long[] uint64s, Float16Array float16s, BFloat16Array bfloat16s,
      float[] float32s, double[] float64s) {}
  public record Lists(
      List<String> empty, List<Integer> ints, List<String> words, Set<String> unique) {}
  public record Maps(
      Map<String, String> empty, Map<String, Integer> counts, Map<Long, Long> many) {}
  public record Nested(List<List<String>> rows, Map<String, List<String>> groups) {}
  public record ListHoles(List<@Nullable String> items) {}
  public record MapHoles(
      Map<@Nullable String, String> keys, Map<String, @Nullable String> values) {}
  public record Optionals(
      @Nullable Integer count, @Nullable String text, @Nullable Color color,
      @Nullable List<String> words) {}
  public record Tagged(
      @ForyField(id = 1) String name, @ForyField(id = 2) int count,
      @ForyField(id = 20) String note, @ForyField(id = 300) String title) {}
  public record Snake(String user_name, int item_count) {}
  public record Camel(String userName, int itemCount) {}
  public record Acronym(String userID) {}
  public record Many(
      int f0, int f1, int f2, int f3, int f4, int f5, int f6, int f7, int f8, int f9, int f10,
      int f11, int f12, int f13, int f14, int f15, int f16, int f17, int f18, int f19, int f20,
      int f21, int f22, int f23, int f24, int f25, int f26, int f27, int f28, int f29, int f30,
      int f31, int f32) {}
  public record Dynamic(Object value) {}
  public record StructHoles(
      @Nullable Point maybe, List<@Nullable Point> items, Map<String, @Nullable Point> values) {}
  public record Pair(@Nullable @Ref Point left, @Nullable @Ref Point right) {}
  public record Group(List<@Ref Point> items, Map<String, @Ref Point> values) {}
  public static final class Node implements Peer.Struct {
    public String label;
    public List<@Ref Node> children = new ArrayList<>();
    public @Nullable @Ref Node parent;
  }

  public record StructField(Point value) {}
  public record StructList(List<Point> value) {}
  public record StructMap(Map<String, Point> value) {}
  public record EnumField(Color value) {}
  public record EnumList(List<Color> value) {}
  public record EnumMap(Map<String, Color> value) {}
  public record UnionField(Shape value) {}
  public record UnionList(List<Shape> value) {}
  public record UnionMap(Map<String, Shape> value) {}
  public record ExtField(Blob value) {}
  public record ExtList(List<Blob> value) {}
  public record ExtMap(Map<String, Blob> value) {}

  public record Person(long id, String name, List<String> aliases, Point home) {}
  public record NewPerson(long id, String name, @Nullable String email, int visits) {}
  public record Reading(int count, float ratio, String digits) {}
  public record NewReading(long count, double ratio, int digits) {}

  @ForyStruct(evolving = false) public record FixedPoint(int x, int y) {}
  public record FixedHolder(FixedPoint value, List<FixedPoint> items) {}
  public record Choices(String level, @UInt64Type long access) {}
  public record Big(BigDecimal amount) {}
  public record Couple(List<Object> pair) {}
  public record Marked(@Ref List<String> words, @Ref Point home) {}
  public record Label(@Ref String text) {}

  /** Registers every type: by name in {@code namespace}, or by id if that is null. */
  static void register(Fory fory, String namespace, boolean reading) {
    Class<?>[] types = {
      Point.class, Color.class, Shape.class, Blob.class, Empty.class, Numbers.class, Halves.class,
      Texts.class, Times.class, Receipt.class, Arrays.class, Lists.class, Maps.class,
      Nested.class, ListHoles.class, MapHoles.class, Optionals.class, Tagged.class,
      Snake.class, Camel.class, Acronym.class, Many.class, Dynamic.class, StructHoles.class,
      Pair.class, Group.class, Node.class, StructField.class, StructList.class, StructMap.class,
      EnumField.class, EnumList.class, EnumMap.class, UnionField.class, UnionList.class,
      UnionMap.class, ExtField.class, ExtList.class, ExtMap.class,
      reading ? NewPerson.class : Person.class, reading ? NewReading.class : Reading.class,
      FixedPoint.class, FixedHolder.class, Choices.class, Big.class, Couple.class, Marked.class,
      Label.class,
    };
    for (int id = 1; id <= types.length; id++) {
      Class<?> type = types[id - 1];
      if (type == Shape.class) {
        var cases = new UnionSerializer(fory.getTypeResolver(), Shape.class);
        if (namespace == null) fory.registerUnion(type, id, cases);
        else fory.registerUnion(type, namespace, "Shape", cases);
      } else if (namespace == null) {
        fory.register(type, id);
      } else {
        fory.register(type, namespace, type.getSimpleName());
      }
      if (type == Blob.class) fory.registerSerializer(type, new BlobSerializer(fory.getConfig()));
    }
  }
}
