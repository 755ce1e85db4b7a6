//! The streams are in memory and polled by hand, so every interleaving is the same on each run.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use bytes::BytesMut;
use fury_core::records::{
    AsyncRecordReader, AsyncRecordWriter, ChannelCodec, Compression, RecordWriter,
};
use fury_core::{Decode, Encode, ErrorKind, Fury};
use futures_util::{SinkExt, StreamExt};
use tokio::io::{AsyncWriteExt, duplex};
use tokio_util::codec::{Decoder, Encoder, Framed};

#[derive(Encode, Decode, Clone, PartialEq, Debug)]
struct Event {
    id: usize,
    text: String,
}

/// Some are longer than the buffers of the reader and the writer.
fn events() -> Vec<Event> {
    let len = |id| if id % 50 == 7 { 100_000 } else { id };
    (0..200).map(|id| Event { id, text: "x".repeat(len(id)) }).collect()
}

fn file_of(events: &[Event], compression: Option<Compression>) -> Vec<u8> {
    let mut writer = RecordWriter::new(&Fury::default(), Vec::new());
    if let Some(compression) = compression {
        writer = writer.with_compression(compression);
    }
    events.iter().for_each(|event| writer.write(event).unwrap());
    writer.finish().unwrap()
}

/// Polls a future once, and then cancels it.
fn poll_once<T>(future: impl Future<Output = T>) -> Poll<T> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

fn ready<T>(future: impl Future<Output = T>) -> T {
    let Poll::Ready(output) = poll_once(future) else { panic!("the future is pending") };
    output
}

#[test]
fn cancelling_at_every_wait_loses_and_repeats_nothing() {
    let (fury, events) = (Fury::default(), events());
    for compression in [None, Some(Compression::None)] {
        let (near, far) = duplex(97);
        let mut writer = AsyncRecordWriter::new(&fury, near);
        if let Some(compression) = compression {
            writer = writer.with_compression(compression);
        }
        let mut reader = AsyncRecordReader::new(&fury, far);
        let (mut sent, mut received, mut cancelled) = (0, Vec::new(), 0);
        while received.len() < events.len() {
            let written = match events.get(sent) {
                Some(event) => poll_once(writer.write(event)).map_ok(|()| sent += 1),
                None => poll_once(writer.flush()),
            };
            cancelled += usize::from(written.map(Result::unwrap).is_pending());
            if let Poll::Ready(event) = poll_once(reader.read::<Event>()) {
                received.push(event.unwrap().unwrap());
            }
        }
        assert!(received == events && cancelled > 1000);
        ready(writer.finish()).unwrap();
        assert_eq!(ready(reader.read::<Event>()).unwrap(), None);
    }
}

#[test]
fn tasks_wake_each_other_and_can_move_between_threads() {
    let (fury, (near, far)) = (Fury::default(), duplex(1000));
    let (mut writer, mut reader) =
        (AsyncRecordWriter::new(&fury, near), AsyncRecordReader::new(&fury, far));
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.spawn(async move {
        for event in events() {
            writer.write(&event).await.unwrap();
        }
        writer.finish().await.unwrap();
    });
    let reading = runtime.spawn(async move {
        let mut received = Vec::new();
        while let Some(event) = reader.read::<Event>().await.unwrap() {
            received.push(event);
        }
        received
    });
    assert!(runtime.block_on(reading).unwrap() == events());
}

#[test]
fn the_bytes_are_those_of_the_blocking_writer() {
    let (fury, events) = (Fury::default(), events());
    let mut writer = AsyncRecordWriter::new(&fury, Vec::new());
    let (mut codec, mut framed) = (ChannelCodec::<()>::new(&fury), BytesMut::new());
    for event in &events {
        ready(writer.write(event)).unwrap();
        codec.encode(event, &mut framed).unwrap();
    }
    let file = file_of(&events, None);
    assert!(ready(writer.finish()).unwrap() == file && framed == file);
}

#[test]
fn each_damaged_record_is_reported_though_the_search_has_to_wait() {
    let events = &events()[..4];
    let [second, third, fourth] = [1, 2, 3].map(|count| file_of(&events[..count], None).len());
    let mut file = file_of(events, None);
    file[second] ^= 1;
    file[fourth - 1] ^= 1;

    let (mut near, far) = duplex(1000);
    let mut reader = AsyncRecordReader::new(&Fury::default(), far);
    ready(near.write_all(&file[..third - 2])).unwrap();
    assert_eq!(ready(reader.read()).unwrap(), Some(events[0].clone()));
    assert_eq!(ready(reader.read::<Event>()).unwrap_err().kind(), ErrorKind::Damaged);
    ready(reader.skip_damaged()).unwrap();

    ready(near.write_all(&file[third - 2..])).unwrap();
    assert_eq!(ready(reader.read::<Event>()).unwrap_err().kind(), ErrorKind::Damaged);
    ready(reader.skip_damaged()).unwrap();
    assert_eq!(ready(reader.read()).unwrap(), Some(events[3].clone()));
}

#[test]
fn the_codec_takes_either_version_in_pieces_of_any_size() {
    let events = events();
    for (compression, size) in [(None, 5), (None, 70_000), (Some(Compression::None), 11)] {
        let mut codec = ChannelCodec::<Event>::new(&Fury::default());
        let (mut buffer, mut received) = (BytesMut::new(), Vec::new());
        for piece in file_of(&events, compression).chunks(size) {
            buffer.extend_from_slice(piece);
            received.extend(std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()));
        }
        assert!(received == events);
        assert_eq!(codec.decode_eof(&mut buffer).unwrap(), None);
    }
}

#[test]
fn a_framed_stream_reports_a_cut_and_a_record_over_the_limit() {
    let file = file_of(&events()[..3], None);
    let mut cut = Framed::new(std::io::Cursor::new(file[..file.len() - 1].to_vec()), {
        ChannelCodec::<Event>::new(&Fury::default())
    });
    let kinds = [(); 3].map(|()| ready(cut.next()).unwrap().err().map(|error| error.kind()));
    assert_eq!(kinds, [None, None, Some(ErrorKind::TornTail)]);

    let (near, far) = duplex(100);
    let small = Fury::builder().max_frame_bytes(1000).build().unwrap();
    let mut client = Framed::new(near, ChannelCodec::<()>::new(&Fury::default()));
    let mut server = Framed::new(far, ChannelCodec::<String>::new(&small));
    assert!(poll_once(client.send("x".repeat(2000))).is_pending());
    assert_eq!(ready(server.next()).unwrap().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_failure_of_the_stream_is_no_wait() {
    let (near, far) = duplex(10);
    drop(far);
    let mut writer = AsyncRecordWriter::new(&Fury::default(), near);
    let error = ready(writer.flush()).unwrap_err();
    assert_eq!(error.io_error_kind(), Some(std::io::ErrorKind::BrokenPipe));
}
