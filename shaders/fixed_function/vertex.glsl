// The fixed-function vertex stage (OpenGL 4.5 compatibility, chapter 12).
//
// wgl/ops/fixed_function/vertex.py defines the macros, and the functions that are only declared here.

#if USES_EYE
vec4 eye; // the vertex, in eye coordinates
#endif

#if USES_NORMAL
vec3 normal;

// Unlike normalize, this leaves a zero vector as it is.
vec3 unit(vec3 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-37));
}

vec3 eye_normal() {
    vec3 result = gl_NormalMatrix * gl_Normal;
#if NORMALIZE
    result = unit(result);
#elif RESCALE_NORMAL
    result *= gl_NormalScale;
#endif
    return result;
}
#endif

#if REFLECTS
vec3 reflection_map() {
    return reflect(unit(eye.xyz), normal);
}

vec2 sphere_map() {
    return 0.5 * unit(reflection_map() + vec3(0.0, 0.0, 1.0)).xy + 0.5;
}
#endif

#if LIGHTING
// The light that reaches one side of a surface, before it is multiplied by the material's colours.
struct Illumination {
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

// GL defines 0 to the power of 0 as 1.
float power(float base, float exponent) {
    return base > 0.0 ? pow(base, exponent) : float(exponent == 0.0);
}

void shine(inout Illumination sum, gl_LightSourceParameters light, bool is_positional, bool is_spot, vec3 facing,
           float shininess) {
    vec3 to_light = light.position.xyz;
    float strength = 1.0;
#if USES_EYE
    if (is_positional) {
        to_light = to_light / light.position.w - (eye.w == 0.0 ? eye.xyz : eye.xyz / eye.w);
        float range = length(to_light);
        strength /= light.constantAttenuation + range * (light.linearAttenuation + range * light.quadraticAttenuation);
    }
#endif
    to_light = unit(to_light);
    if (is_spot) {
        float alignment = dot(-to_light, unit(light.spotDirection));
        strength *= alignment >= light.spotCosCutoff ? power(alignment, light.spotExponent) : 0.0;
    }
#if LOCAL_VIEWER
    vec3 halfway = unit(to_light - unit(eye.xyz));
#else
    vec3 halfway = is_positional ? unit(to_light + vec3(0.0, 0.0, 1.0)) : light.halfVector.xyz;
#endif
    float incidence = max(dot(facing, to_light), 0.0);
    sum.ambient += strength * light.ambient.rgb;
    sum.diffuse += strength * incidence * light.diffuse.rgb;
    sum.specular += strength * float(incidence > 0.0) * power(dot(facing, halfway), shininess) * light.specular.rgb;
}

void shine_all(inout Illumination sum, vec3 facing, float shininess);
gl_MaterialParameters front_material();
#if TWO_SIDED
gl_MaterialParameters back_material();
#endif

void light_side(gl_MaterialParameters material, vec3 facing, out vec4 primary, out vec4 secondary) {
    Illumination sum = Illumination(gl_LightModel.ambient.rgb, vec3(0.0), vec3(0.0));
    shine_all(sum, facing, material.shininess);
    vec3 matte = material.emission.rgb + sum.ambient * material.ambient.rgb + sum.diffuse * material.diffuse.rgb;
    vec3 highlight = sum.specular * material.specular.rgb;
#if SEPARATE_SPECULAR
    primary = vec4(matte, material.diffuse.a);
    secondary = vec4(highlight, 1.0);
#else
    primary = vec4(matte + highlight, material.diffuse.a);
    secondary = vec4(0.0, 0.0, 0.0, 1.0);
#endif
}
#endif

void write_colors() {
    vec4 secondary;
#if LIGHTING
    light_side(front_material(), normal, gl_FrontColor, secondary);
#else
    gl_FrontColor = gl_Color;
#endif
#if SECONDARY_COLOR && LIGHTING
    gl_FrontSecondaryColor = secondary;
#elif SECONDARY_COLOR
    gl_FrontSecondaryColor = gl_SecondaryColor;
#endif
#if TWO_SIDED
    light_side(back_material(), -normal, gl_BackColor, secondary);
#endif
#if TWO_SIDED && SECONDARY_COLOR
    gl_BackSecondaryColor = secondary;
#endif
}

#if POINT_ATTENUATION
float point_size() {
    float range = abs(eye.z);
    float attenuation = gl_Point.distanceConstantAttenuation
        + range * (gl_Point.distanceLinearAttenuation + range * gl_Point.distanceQuadraticAttenuation);
    return min(max(gl_Point.size * inversesqrt(attenuation), gl_Point.sizeMin), gl_Point.sizeMax);
}
#endif

void write_texture_coordinates();

void main() {
#if TRANSFORMED
    gl_Position = gl_Vertex;
#else
    gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;
#endif
#if USES_EYE
    eye = gl_ModelViewMatrix * gl_Vertex;
#endif
#if USES_NORMAL
    normal = eye_normal();
#endif
#if CLIP_PLANES
    gl_ClipVertex = eye;
#endif
#if POINT_ATTENUATION
    gl_PointSize = point_size();
#endif
#if FOG_FROM_DEPTH
    gl_FogFragCoord = abs(eye.z);
#elif FOG_FROM_COORDINATE
    gl_FogFragCoord = gl_FogCoord;
#endif
    write_colors();
    write_texture_coordinates();
}
