use std::sync::Arc;
use std::time::Duration;

use fury_core::{Decode, Encode, ErrorKind, Fury};

use crate::support::*;

macro_rules! check {
    ($($test:ident: $module:ident::$lock:ident.$write:ident;)*) => {$(
        #[test]
        fn $test() {
            use ::$module::$lock;

            #[derive(Encode, Decode)]
            struct Node {
                next: Option<Arc<$lock<Node>>>,
            }

            let node = Arc::new($lock::new(Node { next: None }));
            node.$write().next = Some(node.clone());
            let back: Arc<$lock<Node>> = convert(&node).unwrap();
            assert!(Arc::ptr_eq(&back, back.$write().next.as_ref().unwrap()));

            let (_guard, fury) = (node.$write(), Fury::builder().lock_timeout(Duration::ZERO));
            assert_eq!(fury.build().unwrap().encode(&node).unwrap_err().kind(), ErrorKind::Unsupported);
        }
    )*};
}

check! {
    a_cycle_leads_through_a_mutex: parking_lot::Mutex.lock;
    a_cycle_leads_through_a_rw_lock: parking_lot::RwLock.write;
    version_012_has_the_same: parking_lot_012::Mutex.lock;
}
