//! Small structs of floats, where a copy is the ideal.

use fury_core::{Decode, Encode};

use super::random::{self, Rng};
use super::{Workload, keep, lineup, peers};
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "triangles",
    description: "125,000 triangles of 4 x 3 `f32`",
    entries: |factor| {
        let mut rng = random::seeded();
        let value =
            keep(Mesh { triangles: (0..125_000 * factor).map(|_| triangle(&mut rng)).collect() });
        let fory = Fory::untracked()
            .register::<Mesh>(1)?
            .register::<Triangle>(2)?
            .register::<Vector>(3)?;
        lineup::<_, later::Mesh>(value, peers(fory, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Mesh {
        #[prost(message, repeated, tag = "1")]
        triangles: Vec<Triangle>,
    }

    #[derive(Clone, Copy, PartialEq, Encode, Decode)]
    struct Triangle {
        #[prost(message, required, tag = "1")]
        a: Vector,
        #[prost(message, required, tag = "2")]
        b: Vector,
        #[prost(message, required, tag = "3")]
        c: Vector,
        #[prost(message, required, tag = "4")]
        normal: Vector,
    }

    #[derive(Clone, Copy, PartialEq, Encode, Decode)]
    struct Vector {
        #[prost(float, tag = "1")]
        x: f32,
        #[prost(float, tag = "2")]
        y: f32,
        #[prost(float, tag = "3")]
        z: f32,
    }
}

fn triangle(rng: &mut Rng) -> Triangle {
    let [a, b, c, normal] =
        std::array::from_fn(|_| Vector { x: rng.f32(), y: rng.f32(), z: rng.f32() });
    Triangle { a, b, c, normal }
}

mod later {
    use fury_core::{Decode, Encode};

    use super::Vector;

    #[derive(PartialEq, Encode, Decode)]
    pub(super) struct Mesh {
        triangles: Vec<Triangle>,
    }

    #[derive(PartialEq, Encode, Decode)]
    struct Triangle {
        a: Vector,
        b: Vector,
        c: Vector,
        normal: Vector,
        #[fury(default)]
        added: i32,
    }

    impl From<&super::Mesh> for Mesh {
        fn from(old: &super::Mesh) -> Self {
            let extend =
                |&super::Triangle { a, b, c, normal }| Triangle { a, b, c, normal, added: 0 };
            Self { triangles: old.triangles.iter().map(extend).collect() }
        }
    }
}
