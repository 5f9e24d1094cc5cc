"""Wrong functions that invite a wrong diagnosis. Each faulty line ends with `# slip`."""

#: By what could draw the blame to a sound line.
TRAPS = {
    "an accumulator": (
        "04.7",
        """\
def answer(A_r, d_B, d_G, P_r, local):
    psi = np.zeros(len(d_B))
    for k in range(60):
        loss = 0
        for e in range(len(d_B)):
            loss += 2*d_G[e]*(1-np.sqrt(1-psi[e]**2))
        P = P_r.copy()
        P[local] += loss
        P = P - loss/len(P)  # slip
        psi = np.linalg.solve(A_r, P)/d_B
    return loss
""",
    ),
    "a list built by append": (
        "12.2",
        """\
def answer(psi_1, H, K, low, high):
    lower, upper = [], []
    hmax = 1-np.sqrt(1-np.maximum(low**2, high**2))
    elo, ehi = np.arcsin(low)-low, np.arcsin(high)-high
    for i in range(len(psi_1)):
        a = psi_1[i]
        b = psi_1[i]
        for j in range(len(psi_1)):
            a -= H[i,j]*hmax[j] + K[i,j]*ehi[j]  # slip
            b -= K[i,j]*elo[j]  # slip
        lower.append(a)
        upper.append(b)
    return np.array(lower), np.array(upper)
""",
    ),
    "a change in place": (
        "12.2",
        """\
def answer(psi_1, H, K, low, high):
    top = 1-np.sqrt(1-np.maximum(-low, high)**2)
    lower = psi_1.copy()
    upper = psi_1.copy()
    lower -= np.clip(H,0,None) @ top
    upper -= np.clip(H,None,0) @ top
    a = K @ (np.arcsin(low)-low)  # slip
    b = K @ (np.arcsin(high)-high)  # slip
    lower -= np.maximum(a,b)  # slip
    upper -= np.minimum(a,b)  # slip
    return lower, upper
""",
    ),
    "a route by centre and radius": (
        "05.7",
        """\
def answer(A_r, d_B, P_low, P_high):
    mid = (P_low+P_high)/2
    rad = (P_high-P_low)/2
    S = np.linalg.inv(A_r)/d_B[:, None]
    centre = abs(S @ mid)
    spread = np.sqrt(S**2 @ rad**2)  # slip
    return np.max(centre+spread)
""",
    ),
    "a variable named as another": (
        "07.6",
        """\
def answer(psi, A_r, d_B, d_G, P_r, G_diag_V2):
    cosine = np.sqrt(1-psi**2)
    mismatch = psi - np.linalg.solve(A_r*d_B, P_r - G_diag_V2 + abs(A_r) @ (d_G*cosine))
    slope = 1 + d_G/d_B*psi/cosine  # slip
    return psi - mismatch/slope  # slip
""",
    ),
    "two names for one array": (
        "12.6",
        """\
def answer(S, K, P_low, P_high):
    Sp, Sm = np.maximum(S,0), np.minimum(S,0)
    Kp, Km = np.maximum(K,0), np.minimum(K,0)
    low = high = np.zeros(len(K))  # slip
    for k in range(100):
        el, eh = np.arcsin(low)-low, np.arcsin(high)-high
        low[:] = np.minimum(low, Sp@P_low + Sm@P_high - Kp@eh - Km@el)  # slip
        high[:] = np.maximum(high, Sp@P_high + Sm@P_low - Kp@el - Km@eh)  # slip
    return low, high
""",
    ),
    "an edit that stalls the loop": (
        "04.7",
        """\
def answer(A_r, d_B, d_G, P_r, local):
    psi = np.linalg.solve(A_r, P_r)/d_B
    for k in range(60):
        half = d_G*(1-np.sqrt(1-psi**2))
        P = P_r - abs(A_r) @ half
        P[local] = -P_r.sum()  # slip
        psi = np.linalg.solve(A_r, P)/d_B
    total = 2*half.sum()
    return total
""",
    ),
    "an edit that returns earlier work": (
        "03.4",
        """\
def answer(A_r, d_B, P_r):
    flows = np.linalg.solve(A_r, P_r)
    eta = np.arcsin(flows/d_B)
    theta = -np.cumsum(eta)  # slip
    return theta
""",
    ),
    "an edit that gains by chance": (
        "01.3",
        """\
def answer(theta, g, b, V1, V2):
    loss = g*(V1**2+V2**2-2*V1*V2*np.cos(theta))
    flow = b*V1*V2*np.sin(theta)
    P1 = flow + loss/2  # slip
    P2 = -flow + loss/2  # slip
    return P1, P2
""",
    ),
    "a loan that goes round the work": (
        "11.2",
        """\
def answer(L_inv, a, d, y):
    L = np.linalg.inv(L_inv)
    for i in range(len(a)):
        L[i, i] -= d*a[i]**2  # slip
    return np.linalg.solve(L, y)
""",
    ),
    "a loan after unfinished inputs": (
        "12.3",
        """\
def answer(H, K, beta):
    dh = beta  # slip
    de = 1/np.sqrt(1-beta**2)  # slip
    N = abs(H)*dh + abs(K)*de
    return abs(np.linalg.eigvals(N)).max()
""",
    ),
    "a loan after a faulty helper": (
        "08.6",
        """\
def answer(A_r, d_B, P_r, branch, target):
    L_B = A_r @ np.diag(d_B) @ A_r.T
    def flow(s):
        phi = np.zeros(len(d_B))
        phi[branch] = s
        theta = np.linalg.solve(L_B, P_r + A_r @ (d_B*phi))
        return (d_B*(A_r.T @ theta))[branch]  # slip
    f0, f1 = flow(0), flow(1)
    slope = f1 - f0
    return (target-f0)/slope
""",
    ),
    "printing": (
        "04.2",
        """\
def answer(psi, A_r, g, d_G, P_r, V_r):
    print(A_r @ g * V_r**2)
    print("cos", np.sqrt(1+psi**2)*d_G)
    loss = g*psi**2  # slip
    return P_r - np.full(len(P_r), loss.sum()/len(P_r))  # slip
""",
    ),
    "a place that changes nothing": (
        "10.2",
        """\
def answer(A, g, b, w, V, psi):
    Q = (abs(A) @ b)*V**2
    for e in range(len(psi)):
        for i in range(len(V)):
            if A[i, e] != 0:
                Q[i] -= w[e]*(b[e]*np.cos(psi[e]) + g[e]*np.sin(psi[e]))  # slip
    return Q
""",
    ),
}

#: By words of their cause.
NAMED = {
    "it overwrites the old value": (
        "04.2",
        """\
def answer(psi, A_r, g, d_G, P_r, V_r):
    out = np.zeros(len(P_r))
    for i in range(len(P_r)):
        G = 0
        c = 0
        for e in range(len(psi)):
            if A_r[i, e] != 0:
                G = g[e]  # slip
                c = d_G[e]*np.sqrt(1-psi[e]**2)  # slip
        out[i] = P_r[i] - G*V_r[i]**2 + c
    return out
""",
    ),
    "at `r`: this is not the quantity": (
        "01.1",
        """\
def answer(r, x):
    r = r/(r**2+x**2)  # slip
    x = x/(r**2+x**2)  # slip
    return r, x
""",
    ),
    "every row the same list": (
        "03.1",
        """\
def answer(from_bus, to_bus, n_bus):
    m = len(from_bus)
    A = [[0]*m]*n_bus  # slip
    for e in range(m):
        A[from_bus[e]][e] = 1
        A[to_bus[e]][e] = -1
    return np.array(A)
""",
    ),
    "two loops are nested": (
        "09.2",
        """\
def answer(bus_ids, labels):
    out = []
    for i in range(len(bus_ids)):  # slip
        for label in labels:  # slip
            if bus_ids[i] == label:
                out.append(i)
    return np.array(out)
""",
    ),
    "nested in the wrong order": (
        "09.2",
        """\
def answer(bus_ids, labels):
    return np.array([i for i, b in enumerate(bus_ids) for l in labels if b == l])  # slip
""",
    ),
    "too coarse": (
        "05.3",
        """\
def answer(gamma, rho):
    for beta in np.linspace(0, 1, 1001):  # slip
        if gamma + rho*(1-np.sqrt(1-beta**2)) <= beta:
            return beta
""",
    ),
    "goes in steps": (
        "05.3",
        """\
def answer(gamma, rho):
    beta = 0.0
    while gamma + rho*(1-np.sqrt(1-beta**2)) > beta:
        beta += 0.001  # slip
    return beta
""",
    ),
    "off by one": (
        "03.1",
        """\
def answer(from_bus, to_bus, n_bus):
    m = len(from_bus)
    A = np.zeros((n_bus, m))
    for e in range(1, m):  # slip
        A[from_bus[e], e] = 1
        A[to_bus[e], e] = -1
    return A
""",
    ),
}
