"""Values that real libraries make. Each function builds one, and imports what it needs."""

import importlib

VALUES = {}


def expression(group, name, modules, source):
    def build():
        names = {}
        for module in modules.split():
            importlib.import_module(module)
            names[module.partition(".")[0]] = importlib.import_module(module.partition(".")[0])
        return eval(source, names)

    VALUES[name] = (group, build)


def value(group):
    def enter(build):
        VALUES[build.__name__] = (group, build)
        return build

    return enter


def raised(call, *args):
    try:
        call(*args)
    except Exception as error:
        return error
    raise AssertionError(f"{call} raised nothing")


for name, modules, source in [
    ("path", "pathlib", "[pathlib.Path('a/b'), pathlib.PureWindowsPath('C:/x')]"),
    (
        "numbers",
        "fractions decimal",
        "[1j, fractions.Fraction(1, 3), decimal.Decimal('-Infinity')]",
    ),
    (
        "addresses",
        "ipaddress",
        "[*ipaddress.ip_network('10.0.0.0/30'), ipaddress.ip_interface('::1/64')]",
    ),
    (
        "zoned_time",
        "datetime zoneinfo",
        "datetime.datetime(2021, 10, 31, 2, 30, fold=1, tzinfo=zoneinfo.ZoneInfo('Europe/Paris'))",
    ),
    (
        "parsed_date",
        "email.utils",
        "email.utils.parsedate_to_datetime('Mon, 20 Nov 1995 19:12:08 -0500')",
    ),
    ("struct_time", "time", "time.gmtime(0)"),
    ("counter", "collections", "collections.Counter('abracadabra')"),
    ("chain_map", "collections", "collections.ChainMap({'a': 1}, {'a': 2})"),
    ("pattern", "re", "re.compile('a+(?P<b>b)', re.I)"),
    ("url", "urllib.parse", "urllib.parse.urlsplit('https://a.example/b?c#d')"),
    ("uuid", "uuid", "uuid.uuid5(uuid.NAMESPACE_DNS, 'a')"),
    ("random", "random", "random.Random(7)"),
    ("partial", "functools textwrap", "functools.partial(textwrap.fill, width=9)"),
    ("signature", "inspect textwrap", "inspect.signature(textwrap.indent)"),
    ("wrapper", "textwrap", "textwrap.TextWrapper(width=9)"),
    ("matcher", "difflib", "difflib.SequenceMatcher(None, 'abcd', 'abxd')"),
    ("normal_dist", "statistics", "statistics.NormalDist.from_samples([1, 2, 4])"),
    ("status", "http", "http.HTTPStatus.NOT_FOUND"),
    ("cookie", "http.cookies", "http.cookies.SimpleCookie('sid=abc; Path=/')"),
    ("log_record", "logging", "logging.makeLogRecord({'msg': 'a %s', 'args': (1,)})"),
    ("template", "string", "string.Template('$a')"),
    ("zip_info", "zipfile", "zipfile.ZipInfo('a.txt')"),
    ("tar_info", "tarfile", "tarfile.TarInfo('a.txt')"),
    ("stat", "os", "os.stat_result(range(10))"),
    ("bytes_io", "io", "io.BytesIO(b'abc')"),
    ("arguments", "argparse", "argparse.Namespace(verbose=True, files=['a'])"),
    ("sorter", "graphlib", "graphlib.TopologicalSorter({'b': 'a', 'c': 'ab'})"),
    ("version", "packaging.version", "packaging.version.Version('1.2rc3')"),
    (
        "requirement",
        "packaging.requirements",
        "packaging.requirements.Requirement('a[b]>=1; os_name==\"posix\"')",
    ),
    (
        "relative_delta",
        "dateutil.relativedelta",
        "dateutil.relativedelta.relativedelta(months=1, weekday=2)",
    ),
    ("dateutil_time", "dateutil.parser", "dateutil.parser.parse('2020-01-02T03:04+02:00')"),
]:
    expression("Standard library and small packages", name, modules, source)

for name, modules, source in [
    ("module_tree", "ast inspect textwrap", "ast.parse(inspect.getsource(textwrap))"),
    (
        "element_tree",
        "xml.etree.ElementTree",
        "xml.etree.ElementTree.fromstring('<a x=\"1\">t<b/>u</a>')",
    ),
    ("dom", "xml.dom.minidom", "xml.dom.minidom.parseString('<a x=\"1\">t<b/>u</a>')"),
    ("tokens", "tokenize io", "list(tokenize.generate_tokens(io.StringIO('a = 1').readline))"),
    ("mail", "email", "email.message_from_string('To: a@b.example\\nSubject: hi\\n\\nbody')"),
    ("address", "email.headerregistry", "email.headerregistry.Address('A', 'a', 'b.example')"),
]:
    expression("Trees and mail", name, modules, source)


@value("Trees and mail")
def tree_with_parents():
    import ast

    tree = ast.parse("def f(a):\n    return [a + n for n in range(3)]")
    for node in ast.walk(tree):
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.stmt | ast.expr):
                child.parent = node
    return tree


@value("Trees and mail")
def multipart_mail():
    from email.mime import multipart, text

    return multipart.MIMEMultipart(_subparts=[text.MIMEText("é", _charset="utf-8")])


@value("Trees and mail")
def modern_mail():
    from email.message import EmailMessage

    mail = EmailMessage()
    mail["To"], mail["Subject"] = "a@b.example", "hi"
    mail.set_content("body")
    return mail


for name, source in [
    ("karate_club", "networkx.karate_club_graph()"),
    ("grid", "networkx.grid_2d_graph(3, 3)"),
    ("directed", "networkx.gn_graph(9, seed=1)"),
    ("multigraph", "networkx.MultiDiGraph([(0, 1), (0, 1), (1, 0)])"),
    ("quotient", "networkx.quotient_graph(networkx.path_graph(4), [{0, 1}, {2, 3}])"),
]:
    expression("networkx", name, "networkx", source)


def fitted(model):
    from sklearn.datasets import load_iris

    return model.fit(*load_iris(return_X_y=True))


for name, module, source in [
    ("logistic", "linear_model", "LogisticRegression(max_iter=500)"),
    ("decision_tree", "tree", "DecisionTreeClassifier(random_state=0)"),
    ("forest", "ensemble", "RandomForestClassifier(3, random_state=0)"),
    ("boosting", "ensemble", "GradientBoostingClassifier(n_estimators=2, random_state=0)"),
    ("histogram_boosting", "ensemble", "HistGradientBoostingClassifier(max_iter=2)"),
    ("svm", "svm", "SVC()"),
    ("neighbors", "neighbors", "KNeighborsClassifier()"),
    ("k_means", "cluster", "KMeans(3, n_init=1, random_state=0)"),
    ("pca", "decomposition", "PCA(2)"),
    ("one_hot", "preprocessing", "OneHotEncoder()"),
    ("bayes", "naive_bayes", "GaussianNB()"),
    ("perceptron", "neural_network", "MLPClassifier((3,), tol=9, random_state=0)"),
]:
    VALUES[name] = (
        "scikit-learn",
        lambda module=module, source=source: fitted(
            eval(source, vars(importlib.import_module(f"sklearn.{module}")).copy())
        ),
    )


@value("scikit-learn")
def pipeline():
    import numpy
    from sklearn import compose, linear_model, pipeline, preprocessing

    columns = compose.make_column_transformer(
        (preprocessing.StandardScaler(), [0, 1]),
        (preprocessing.FunctionTransformer(numpy.log1p), slice(2, 4)),
    )
    return fitted(pipeline.make_pipeline(columns, linear_model.RidgeClassifier()))


@value("scikit-learn")
def grid_search():
    from sklearn import model_selection, svm

    return fitted(model_selection.GridSearchCV(svm.SVC(), {"C": [1, 2]}, cv=2))


@value("scikit-learn")
def tf_idf():
    from sklearn.feature_extraction.text import TfidfVectorizer

    return TfidfVectorizer().fit(["one two", "two three"])


expression("scikit-learn", "bunch", "sklearn.datasets", "sklearn.datasets.load_iris(as_frame=True)")

for name, source in [
    ("polynomial", "sympy.expand((sympy.Symbol('x') + sympy.Rational(1, 2)) ** 3)"),
    (
        "integral",
        "sympy.Integral(sympy.sin(sympy.Symbol('x', positive=True)),"
        " (sympy.Symbol('x'), 0, sympy.pi))",
    ),
    ("matrix", "sympy.Matrix([[1, sympy.Symbol('x')], [sympy.I, sympy.Float(0.5)]])"),
    ("piecewise", "sympy.sympify('Piecewise((0, x < 1), (x, True))')"),
    ("sets", "sympy.Interval(0, 1) | sympy.FiniteSet(2, 3)"),
    ("poly", "sympy.Poly('x**2 + 1')"),
]:
    expression("sympy", name, "sympy", source)

FRAME = (
    "pandas.DataFrame({'n': [1, 2], 's': ['a', None], 'c': pandas.Categorical(['x', 'y']),"
    "'t': pandas.date_range('2020', periods=2, tz='Asia/Tokyo'), 'm': pandas.array([1, None]),"
    "'o': [(1,), {'a'}], 'p': pandas.period_range('2020', periods=2, freq='M')})"
)
for name, modules, source in [
    ("frame", "pandas", FRAME),
    (
        "grouped",
        "pandas",
        f"{FRAME}.groupby(['c', 'n'], observed=True).agg({{'m': ['sum', 'max']}})",
    ),
    ("described", "pandas", f"{FRAME}[['n', 't']].describe()"),
    (
        "resampled",
        "pandas",
        "pandas.Series(range(9), pandas.date_range('2020', periods=9)).resample('W').sum()",
    ),
    ("binned", "pandas", "pandas.cut(pandas.Series([1, 5, 9]), 2).value_counts()"),
    (
        "pandas_scalars",
        "pandas",
        "[pandas.Timestamp(7), pandas.NaT, pandas.NA, pandas.Timedelta(7),"
        " pandas.Period('2020Q1')]",
    ),
    (
        "polars_frame",
        "polars",
        "polars.DataFrame({'a': [[1], None], 'b': ['x', 'y']})"
        ".with_columns(polars.col('b').cast(polars.Enum(['x', 'y'])))",
    ),
    ("polars_series", "polars", "polars.Series('s', [{'a': 1}, {'a': None}])"),
    ("records", "numpy", "numpy.rec.fromrecords([(1, 'a'), (2, 'bc')], names='n,s')"),
    ("spectrum", "numpy", "numpy.fft.fft2(numpy.eye(3)).T"),
    ("masked", "numpy.ma", "numpy.ma.masked_invalid([1.0, numpy.nan])"),
    ("generator", "numpy.random", "numpy.random.default_rng(1)"),
    ("fit", "numpy.polynomial", "numpy.polynomial.Polynomial.fit([0, 1, 2], [1, 3, 9], 2)"),
    ("optimum", "scipy.optimize", "scipy.optimize.minimize(scipy.optimize.rosen, [0, 0])"),
    ("spline", "scipy.interpolate", "scipy.interpolate.CubicSpline([0, 1, 2], [1, 3, 9])"),
    ("sparse", "scipy.sparse", "[scipy.sparse.eye(3, format=f) for f in ('csr', 'dia', 'lil')]"),
]:
    expression("Data frames and arrays", name, modules, source)


@value("SDK models")
def chat_completion():
    from openai.types.chat import ChatCompletion

    call = {"id": "c", "type": "function", "function": {"name": "f", "arguments": "{}"}}
    message = {"role": "assistant", "content": None, "tool_calls": [call]}
    return ChatCompletion.model_validate(
        {
            "id": "a",
            "created": 1,
            "model": "m",
            "object": "chat.completion",
            "new": [1],
            "choices": [{"index": 0, "finish_reason": "tool_calls", "message": message}],
        }
    )


@value("SDK models")
def embeddings():
    from openai.types import CreateEmbeddingResponse

    return CreateEmbeddingResponse.construct(
        data=[{"embedding": [0.5, 1], "index": 0, "object": "embedding"}],
        model="m",
        object="list",
        usage={"prompt_tokens": 1, "total_tokens": 1},
    )


for name, modules, source in [
    ("request", "requests", "requests.Request('POST', 'https://a.example', json=[1]).prepare()"),
    ("response", "requests", "requests.Response()"),
    (
        "validated_url",
        "pydantic",
        "pydantic.TypeAdapter(pydantic.HttpUrl).validate_python('https://a.example')",
    ),
]:
    expression("SDK models", name, modules, source)

for name, module, function, argument in [
    ("os_error", "os", "stat", "/no/such/file"),
    ("json_error", "json", "loads", "[1,"),
    ("syntax_error", "ast", "parse", "a b"),
    ("unicode_error", "codecs", "decode", b"\xff"),
    ("address_error", "ipaddress", "IPv4Address", "300.0.0.0"),
    ("requests_error", "requests", "get", "no scheme"),
]:
    VALUES[name] = (
        "Exceptions",
        lambda module=module, function=function, argument=argument: raised(
            getattr(importlib.import_module(module), function), argument
        ),
    )

expression(
    "Exceptions", "process_error", "subprocess", "subprocess.CalledProcessError(1, ['a'], b'out')"
)


def in_a_cycle(name, base, tie):
    """The value of another entry, with one of its own parts made to lead back to it."""

    def build():
        made = VALUES[base][1]()
        tie(made)
        return made

    VALUES[name] = ("Cycles through each", build)


in_a_cycle("cycle_through_graph", "karate_club", lambda graph: graph.add_edge(0, graph))
in_a_cycle("cycle_through_model", "logistic", lambda model: setattr(model, "history_", [model]))
in_a_cycle("cycle_through_slots", "zip_info", lambda info: setattr(info, "extra", {info}))
in_a_cycle("cycle_through_setstate", "element_tree", lambda root: root[0].set("up", root))
in_a_cycle("cycle_through_dict_base", "optimum", lambda result: result.update(own=result))
in_a_cycle("cycle_through_exception", "os_error", lambda error: setattr(error, "args", ([error],)))
in_a_cycle("cycle_through_sdk_model", "chat_completion", lambda chat: chat.new.append(chat))
