//! The class that `fury_xlang.Fury` derives from.

use std::cell::RefMut;

use fury_core::__private::{
    Buffers, Format, Identity, LimitOptions, Mode, Receiving, Registry, Settings, TypeKey,
    UserType, error,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyType};
use pyo3::{PyTraverseError, PyVisit};

use crate::api::missing::{self, Found, Names, explain_reading, explain_writing};
use crate::api::transfer::{Channel, Incoming, Outgoing, collect};
use crate::cpython::{ExitGuard, GilCell, Object, with_bytes};
use crate::io::files::PythonFile;
use crate::keys::guard::{MAX_HASHED_BYTES, UNTRUSTED_HASHED_BYTES};
use crate::plan::class::{Category, Registration, Serializer};
use crate::plan::peers::{PEERS, name_of};
use crate::plan::record_layout::identity_object;
use crate::plan::traverse::each;
use crate::plan::{Context, Options, Types};
use crate::read::ScratchPool;
use crate::support::error::{Carry, raise};
use crate::support::imports::from_package;
use crate::support::stack;
use crate::{read, write};

const FORMATS: &[(&str, Format)] = &[("fury", Format::Fury), ("fory", Format::Fory)];
const MODES: &[(&str, Mode)] = &[
    ("meta_share", Mode::MetaShare),
    ("key_value", Mode::KeyValue),
    ("consistent", Mode::Consistent),
];

fn option_named<T: Copy>(option: &str, known: &[(&str, T)], name: &str) -> PyResult<T> {
    // The command spells these with a hyphen.
    let spelled = name.replace('-', "_");
    known.iter().find(|(known, _)| *known == spelled).map(|(_, value)| *value).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(name, _)| format!("'{name}'")).collect();
        PyValueError::new_err(format!("{option} is one of {}, not '{name}'", names.join(", ")))
    })
}

#[pyclass(frozen, subclass, module = "fury_xlang._core")]
pub struct Codec {
    pub settings: Settings,
    options: Options,
    state: GilCell<State>,
    pub pool: ScratchPool,
}

#[derive(Default)]
struct State {
    /// Only used to check registrations for conflicts.
    registry: Registry,
    registrations: Vec<Registration>,
    /// What has been allowed, and the converters, each as a `Permission` of `_table.py`.
    permissions: Vec<Py<PyAny>>,
    /// Made at the first call after a registration. Calls that are under way keep theirs.
    types: Option<Py<Types>>,
}

impl State {
    fn registrations(&self, py: Python<'_>) -> Vec<Registration> {
        self.registrations.iter().map(|known| known.clone_ref(py)).collect()
    }

    fn permissions(&self, py: Python<'_>) -> Vec<Py<PyAny>> {
        self.permissions.iter().map(|permission| permission.clone_ref(py)).collect()
    }
}

impl Codec {
    #[inline(always)]
    fn state<'a>(&'a self, py: Python<'a>) -> RefMut<'a, State> {
        self.state.borrow(py)
    }

    #[inline(always)]
    pub fn types<'py>(&self, py: Python<'py>) -> fury_core::Result<Bound<'py, Types>> {
        let current = self.state(py).types.as_ref().map(|types| types.bind(py).clone());
        match current {
            Some(types) if !types.get().is_spent() => Ok(types),
            _ => self.renew_types(py).carry(),
        }
    }

    /// Runs a call that can be repeated, as it must be if it finds that a class has changed.
    #[inline(always)]
    pub fn with_types<'py, T>(
        &self,
        py: Python<'py>,
        mut call: impl FnMut(Context<'_, 'py>) -> fury_core::Result<T>,
    ) -> fury_core::Result<T> {
        let mut may_repeat = true;
        loop {
            let types = self.types(py)?;
            let outcome = call(types.get().attach(py));
            if outcome.is_ok() || !types.get().is_outdated() || !std::mem::take(&mut may_repeat) {
                return outcome;
            }
        }
    }

    #[cold]
    fn renew_types<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, Types>> {
        let state = self.state(py);
        let (registrations, permissions) = (state.registrations(py), state.permissions(py));
        drop(state);
        let count = registrations.len() + permissions.len();
        // A codec that only refuses changes leaves the standard values to whatever comes after it.
        let Options { exact, refuses_changes, .. } = self.options;
        let table = from_package(py, "_table", "Table")?.call1((
            permissions,
            exact,
            exact || !refuses_changes,
        ))?;
        let types = Types::new(py, self.settings, self.options, registrations, table);
        let types = Bound::new(py, types.map_err(|error| raise(py, error, "FuryError"))?)?;
        let mut state = self.state(py);
        let outdated = (state.registrations.len() + state.permissions.len() == count)
            .then(|| state.types.replace(types.clone().unbind()));
        drop(state);
        drop(outdated);
        Ok(types)
    }
}

#[pymethods]
impl Codec {
    #[new]
    #[pyo3(signature = (
        *, format = "fury", mode = "meta_share", peer = None, refs = None,
        deterministic = false, exact = false, exact_time = false, untrusted = false,
        max_depth = None,
        max_empty_items = None,
        max_copied_bytes = None,
        max_type_defs = None,
        max_fields = None,
        max_cache_bytes = None,
        max_frame_bytes = None,
        max_block_bytes = None,
        max_hashed_bytes = None,
    ))]
    // For `help`, which would show no number that is not spelled out. A test compares the two.
    #[pyo3(text_signature = "(*, format='fury', mode='meta_share', peer=None, refs=None, \
        deterministic=False, exact=False, exact_time=False, untrusted=False, max_depth=10000, \
        max_empty_items=1048576, max_copied_bytes=67108864, max_type_defs=65536, max_fields=4096, \
        max_cache_bytes=4194304, max_frame_bytes=4294967295, max_block_bytes=1073741824, \
        max_hashed_bytes=1073741824)")]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keyword arguments")]
    fn new(
        format: &str,
        mode: &str,
        peer: Option<&str>,
        refs: Option<bool>,
        deterministic: bool,
        exact: bool,
        exact_time: bool,
        untrusted: bool,
        max_depth: Option<usize>,
        max_empty_items: Option<usize>,
        max_copied_bytes: Option<usize>,
        max_type_defs: Option<usize>,
        max_fields: Option<usize>,
        max_cache_bytes: Option<usize>,
        max_frame_bytes: Option<usize>,
        max_block_bytes: Option<usize>,
        max_hashed_bytes: Option<usize>,
    ) -> PyResult<Self> {
        let defaults = Settings::of(option_named("format", FORMATS, format)?);
        let limits = LimitOptions {
            untrusted,
            max_depth,
            max_empty_items,
            max_copied_bytes,
            max_type_defs,
            max_fields,
            max_cache_bytes,
            max_frame_bytes,
            max_block_bytes,
        };
        let settings = Settings {
            mode: option_named("mode", MODES, mode)?,
            peer: peer.map(|peer| option_named("peer", PEERS, peer)).transpose()?,
            tracking: refs.unwrap_or(defaults.tracking),
            deterministic,
            limits: limits.resolve(),
            ..defaults
        };
        let settings =
            settings.checked().map_err(|error| PyValueError::new_err(error.to_string()))?;
        if exact && settings.format != Format::Fury {
            return Err(PyValueError::new_err(
                "exact=True needs the Fury format: the other has no tuples, for one",
            ));
        }
        let state =
            GilCell::new(State { registry: Registry::of(settings.format), ..State::default() });
        let preset = if untrusted { UNTRUSTED_HASHED_BYTES } else { MAX_HASHED_BYTES };
        let max_hashed_bytes = max_hashed_bytes.unwrap_or(preset);
        let options = Options { exact_time, max_hashed_bytes, refuses_changes: exact, exact };
        Ok(Self { settings, options, state, pool: ScratchPool::default() })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        let Some(state) = self.state.for_traversal(&visit) else { return Ok(()) };
        visit.call(&state.types)?;
        state.permissions.iter().try_for_each(|permission| visit.call(permission))?;
        each(&state.registrations, &visit)
    }

    fn __clear__(&self, py: Python<'_>) {
        let outdated = std::mem::take(&mut *self.state(py));
        drop(outdated);
    }

    /// A codec with the classes registered so far, which refuses what would come back changed.
    ///
    /// It writes the Fury format and keeps sharing, whatever this one does.
    fn _refusing_changes(&self, py: Python<'_>) -> Self {
        let settings =
            Settings { format: Format::Fury, peer: None, tracking: true, ..self.settings };
        let own = self.state(py);
        let (registry, registrations) = (own.registry.clone(), own.registrations(py));
        let state = GilCell::new(State {
            registry,
            registrations,
            permissions: own.permissions(py),
            types: None,
        });
        let options = Options { refuses_changes: true, ..self.options };
        Self { settings, options, state, pool: ScratchPool::default() }
    }

    /// Write ``obj`` as one message. ``type`` is an annotation that declares it.
    ///
    /// ``buffer_callback`` is given each byte string and array as a ``PickleBuffer``. Unless it
    /// returns a true value, that buffer is left out of the message.
    #[pyo3(signature = (obj, r#type = None, *, buffer_callback = None))]
    fn dumps<'py>(
        &self,
        obj: &Object<'py>,
        r#type: Option<&Object<'py>>,
        buffer_callback: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let _guard = ExitGuard::new();
        if buffer_callback.is_some() {
            return Outgoing { codec: self, obj, r#type, buffer_callback }.to_bytes(None);
        }
        let written = self.with_types(obj.py(), |cx| {
            let root =
                write::Root { cx, object: obj, hint: cx.root_hint(r#type)?, sink_failed: None };
            collect(cx.py, |sink| cx.types.engine.write(sink, &cx, root))
                .map_err(|error| explain_writing(cx, error, obj, r#type))
        });
        written.map_err(|error| raise(obj.py(), error, "EncodeError"))
    }

    /// Read the one message that ``data`` holds. ``type`` is an annotation that declares it.
    ///
    /// ``buffers`` are those that were left out of the message; an array shares the memory of one
    /// that is writable. With ``views`` it shares that of ``data`` or any buffer, read-only or not.
    #[pyo3(signature = (data, r#type = None, *, buffers = None, views = false))]
    fn loads<'py>(
        &self,
        data: &Object<'py>,
        r#type: Option<&Object<'py>>,
        buffers: Option<&Object<'py>>,
        views: bool,
    ) -> PyResult<Object<'py>> {
        let _guard = ExitGuard::new();
        if buffers.is_some() || views {
            return Incoming { data, r#type, buffers, views }.read(self, None);
        }
        let read = with_bytes(data, |message| {
            self.with_types(data.py(), |cx| {
                let root =
                    read::Root { cx, hint: cx.root_hint(r#type)?, pool: &self.pool, owners: None };
                let engine = &cx.types.engine;
                stack::for_reading(message.len(), || engine.read(message, &cx, root)).map_err(
                    |error| {
                        explain_reading(cx, message, error, |names| {
                            engine.read(message, &cx, names)
                        })
                    },
                )
            })
        });
        read?.map_err(|error| raise(data.py(), error, "DecodeError"))
    }

    /// Read the first of the messages that ``data`` holds. Return its value and its length.
    ///
    /// Slice a ``memoryview`` to go on to the next message without copying the rest.
    #[pyo3(signature = (data, r#type = None))]
    fn loads_prefix<'py>(
        &self,
        data: &Object<'py>,
        r#type: Option<&Object<'py>>,
    ) -> PyResult<(Object<'py>, usize)> {
        let _guard = ExitGuard::new();
        let read = with_bytes(data, |bytes| {
            self.with_types(data.py(), |cx| {
                let root =
                    read::Root { cx, hint: cx.root_hint(r#type)?, pool: &self.pool, owners: None };
                let engine = &cx.types.engine;
                stack::for_reading(bytes.len(), || engine.read_prefix(bytes, &cx, root)).map_err(
                    |error| {
                        explain_reading(cx, bytes, error, |names| {
                            engine.read_prefix(bytes, &cx, names).map(drop)
                        })
                    },
                )
            })
        });
        read?.map_err(|error| raise(data.py(), error, "DecodeError"))
    }

    fn _dump<'py>(
        &self,
        obj: &Object<'py>,
        write: Py<PyAny>,
        r#type: Option<&Object<'py>>,
        buffer_callback: Option<&Object<'py>>,
    ) -> PyResult<()> {
        let _guard = ExitGuard::new();
        Outgoing { codec: self, obj, r#type, buffer_callback }.to_file(PythonFile(write))
    }

    fn _allow(&self, py: Python<'_>, permission: Py<PyAny>) {
        let _guard = ExitGuard::new();
        let mut state = self.state(py);
        state.permissions.push(permission);
        let outdated = state.types.take();
        drop(state);
        drop(outdated);
    }

    fn _permissions(&self, py: Python<'_>) -> Vec<Py<PyAny>> {
        self.state(py).permissions(py)
    }

    fn _missing<'py>(
        &self,
        obj: &Object<'py>,
        r#type: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let _guard = ExitGuard::new();
        self.with_types(obj.py(), |cx| missing::for_writing(cx, obj, r#type))
            .map_err(|error| raise(obj.py(), error, "EncodeError"))
    }

    fn _missing_in<'py>(
        &self,
        data: &Object<'py>,
        buffers: Vec<Bound<'py, PyBytes>>,
    ) -> PyResult<Object<'py>> {
        let _guard = ExitGuard::new();
        let read = with_bytes(data, |message| {
            self.with_types(data.py(), |cx| {
                let (mut found, max) = (Found::default(), self.settings.limits.max_copied_bytes);
                let mut buffers =
                    Buffers::new(buffers.iter().map(|buffer| Ok(buffer.as_bytes())), max);
                let how = Receiving { buffers: Some(&mut buffers), channel: None };
                stack::with_stack(|| {
                    cx.types.engine.receive(message, &cx, Names(&mut found), how)
                })?;
                found.lacking(cx)
            })
        });
        read?.map_err(|error| raise(data.py(), error, "DecodeError"))
    }

    fn _channel(this: Py<Self>) -> Channel {
        Channel::new(this)
    }

    fn _register(
        &self,
        class: Bound<'_, PyType>,
        identity: &Object<'_>,
        serializer: Option<(Py<PyAny>, Py<PyAny>)>,
        replaces: Option<Bound<'_, PyType>>,
    ) -> PyResult<()> {
        let _guard = ExitGuard::new();
        let (py, name) = (class.py(), class.name()?.to_string());
        let from_file = from_package(py, "_codec", "FromFile")?;
        let serializer = serializer.map(|(to_bytes, from_bytes)| {
            let has_own_layout = from_bytes.bind(py).get_type().is(&from_file);
            Serializer { to_bytes, from_bytes, has_own_layout }
        });
        let given = if identity.is_none() {
            None
        } else if identity.is_exact_instance_of::<PyInt>() {
            let out_of_range = || {
                let max = self.settings.format.max_id();
                error!(Config, "the id {identity} of {name} is not within 0..={max}")
            };
            Some(Identity::Id(
                identity.extract().map_err(|_| raise(py, out_of_range(), "FuryError"))?,
            ))
        } else {
            Some(Identity::Name(identity.extract()?))
        };

        let mut state = self.state(py);
        let earlier = state.registrations.iter().find(|known| known.class.is(&class));
        let key = earlier.map_or_else(TypeKey::unique, |known| known.key);
        // The registry takes a class that is defined anew for the one before it.
        let replaced =
            replaces.and_then(|old| state.registrations.iter().find(|known| known.class.is(&old)));
        let entry = replaced.or(earlier).map_or(key, |known| known.entry);
        let identity = given.or_else(|| earlier.map(|known| known.identity.clone()));
        let identity = identity.unwrap_or_else(|| Identity::Id(state.registry.free_id()));
        let is_repeat = earlier.map(|known| known.serializer.is_none() && serializer.is_none());
        let user = UserType { key: entry, shape: None };
        let mut outcome =
            state.registry.insert(user, Category::Opaque.own_kind(), &name, identity.clone());
        if is_repeat == Some(false) {
            outcome = Err(error!(Config, "{name} is registered already"));
        }
        let mut outdated = None;
        if outcome.is_ok() && is_repeat.is_none() {
            state.registrations.push(Registration {
                class: class.unbind(),
                key,
                entry,
                identity,
                serializer,
            });
            outdated = state.types.take();
        }
        drop(state);
        drop(outdated);
        outcome.map_err(|error| raise(py, error, "FuryError"))
    }

    /// The arguments that make a codec like this one.
    fn _settings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (Settings { format, mode, peer, tracking, deterministic, limits }, all) =
            (self.settings, PyDict::new(py));
        all.set_item("format", name_of(FORMATS, format))?;
        all.set_item("mode", name_of(MODES, mode))?;
        all.set_item("peer", peer.and_then(|peer| name_of(PEERS, peer)))?;
        all.set_item("refs", tracking)?;
        all.set_item("deterministic", deterministic)?;
        all.set_item("exact", self.options.exact)?;
        all.set_item("exact_time", self.options.exact_time)?;
        all.set_item("untrusted", limits.max_memory.is_some())?;
        all.set_item("max_depth", limits.max_depth)?;
        // One that grows with the message is the preset's, which no number stands for.
        for (name, budget) in [
            ("max_empty_items", limits.max_empty_items),
            ("max_copied_bytes", limits.max_copied_bytes),
            ("max_block_bytes", limits.max_block_bytes),
        ] {
            all.set_item(name, (budget.per_byte == 0).then_some(budget.base))?;
        }
        all.set_item("max_type_defs", limits.max_type_defs)?;
        all.set_item("max_fields", limits.max_fields)?;
        all.set_item("max_cache_bytes", limits.max_cache_bytes)?;
        all.set_item("max_frame_bytes", limits.max_frame_bytes)?;
        all.set_item("max_hashed_bytes", self.options.max_hashed_bytes)?;
        Ok(all)
    }

    /// The arguments of each call of `_register`.
    fn _registrations<'py>(&self, py: Python<'py>) -> PyResult<Vec<Object<'py>>> {
        let registrations = self.state(py).registrations(py);
        let arguments = |known: &Registration| {
            let serializer =
                known.serializer.as_ref().map(|pair| (&pair.to_bytes, &pair.from_bytes));
            Ok((&known.class, identity_object(py, &known.identity)?, serializer)
                .into_pyobject(py)?
                .into_any())
        };
        registrations.iter().map(arguments).collect()
    }
}
