<?xml version="1.0"?>
<robot name="hrp4_class">
  <!-- Written by build_hrp4_class.py. This is not the real HRP-4. -->
  <link name="pelvis">
    <inertial>
      <origin xyz="0 0 0.045" />
      <mass value="4.8" />
      <inertia ixx="0.0226" ixy="0" ixz="0" iyy="0.01" iyz="0" izz="0.02612" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.045" rpy="0 0 0" />
      <geometry>
        <box size="0.13 0.22 0.09" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.045" rpy="0 0 0" />
      <geometry>
        <box size="0.13 0.22 0.09" />
      </geometry>
    </collision>
  </link>
  <link name="waist">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.6" />
      <inertia ixx="0.00110976" ixy="0" ixz="0" iyy="0.00110976" iyz="0" izz="0.00110976" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.068" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="chest_pitch" type="revolute">
    <parent link="pelvis" />
    <child link="waist" />
    <origin xyz="0 0 0.12" />
    <axis xyz="0 1 0" />
    <limit lower="-0.43633" upper="0.7854" effort="120" velocity="6" />
  </joint>
  <link name="torso">
    <inertial>
      <origin xyz="0.00105288216 0 0.222161393" />
      <mass value="9.6" />
      <inertia ixx="0.113928506" ixy="0" ixz="-0.000584613478" iyy="0.0854122907" iyz="0" izz="0.0639479929" />
    </inertial>
    <visual>
      <origin xyz="0.078 0 0.28" rpy="0 0 0" />
      <geometry>
        <box size="0.01 0.16 0.09" />
      </geometry>
      <material name="accent">
        <color rgba="0.13 0.42 0.75 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.095" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.11" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.095" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.075" length="0.11" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 0.25" rpy="0 0 0" />
      <geometry>
        <box size="0.15 0.26 0.22" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.25" rpy="0 0 0" />
      <geometry>
        <box size="0.15 0.26 0.22" />
      </geometry>
    </collision>
  </link>
  <joint name="chest_yaw" type="revolute">
    <parent link="waist" />
    <child link="torso" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.0472" upper="1.0472" effort="80" velocity="8" />
  </joint>
  <link name="neck">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="0.000192" ixy="0" ixz="0" iyy="0.000192" iyz="0" izz="0.000192" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.04" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="neck_yaw" type="revolute">
    <parent link="torso" />
    <child link="neck" />
    <origin xyz="0 0 0.39" />
    <axis xyz="0 0 1" />
    <limit lower="-1.2217" upper="1.2217" effort="10" velocity="6" />
  </joint>
  <link name="head">
    <inertial>
      <origin xyz="0.00417030387 0 0.118442305" />
      <mass value="1.7" />
      <inertia ixx="0.00551941445" ixy="0" ixz="-4.6490888e-05" iyy="0.00587182357" iyz="0" izz="0.00596088252" />
    </inertial>
    <visual>
      <origin xyz="0.066 0 0.125" rpy="0 0 0" />
      <geometry>
        <box size="0.05 0.11 0.04" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.118" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.092" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0.118" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.092" />
      </geometry>
    </collision>
  </link>
  <joint name="neck_pitch" type="revolute">
    <parent link="neck" />
    <child link="head" />
    <origin xyz="0 0 0" />
    <axis xyz="0 1 0" />
    <limit lower="-0.43633" upper="0.61087" effort="10" velocity="6" />
  </joint>
  <link name="left_hip_yaw_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.7" />
      <inertia ixx="0.0007" ixy="0" ixz="0" iyy="0.0007" iyz="0" izz="0.0007" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_hip_yaw" type="revolute">
    <parent link="pelvis" />
    <child link="left_hip_yaw_link" />
    <origin xyz="0 0.09 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.7854" upper="0.7854" effort="45" velocity="8" />
  </joint>
  <link name="left_hip_roll_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.7" />
      <inertia ixx="0.00094192" ixy="0" ixz="0" iyy="0.00094192" iyz="0" izz="0.00094192" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.058" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_hip_roll" type="revolute">
    <parent link="left_hip_yaw_link" />
    <child link="left_hip_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.43633" upper="0.7854" effort="200" velocity="8" />
  </joint>
  <link name="left_thigh">
    <inertial>
      <origin xyz="0 0 -0.175743465" />
      <mass value="3.2" />
      <inertia ixx="0.0270351239" ixy="0" ixz="0" iyy="0.0270351239" iyz="0" izz="0.00395770676" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.17" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.17" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.046" length="0.14" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.046" length="0.14" />
      </geometry>
    </collision>
  </link>
  <joint name="left_hip_pitch" type="revolute">
    <parent link="left_hip_roll_link" />
    <child link="left_thigh" />
    <origin xyz="0 0 0" />
    <axis xyz="0 1 0" />
    <limit lower="-2.0071" upper="0.87266" effort="120" velocity="8" />
  </joint>
  <link name="left_shank">
    <inertial>
      <origin xyz="0 0 -0.105972168" />
      <mass value="1.9" />
      <inertia ixx="0.0206097701" ixy="0" ixz="0" iyy="0.0204683616" iyz="0" izz="0.00191422846" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.048" length="0.098" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.1" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.14" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.1" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.14" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.245" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.15" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.245" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.15" />
      </geometry>
    </collision>
  </link>
  <joint name="left_knee" type="revolute">
    <parent link="left_thigh" />
    <child link="left_shank" />
    <origin xyz="0 0 -0.36" />
    <axis xyz="0 1 0" />
    <limit lower="0" upper="2.4435" effort="220" velocity="10" />
  </joint>
  <link name="left_ankle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4" />
      <inertia ixx="0.000357733333" ixy="0" ixz="0" iyy="0.0002888" iyz="0" izz="0.000357733333" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.038" length="0.08" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_ankle_pitch" type="revolute">
    <parent link="left_shank" />
    <child link="left_ankle" />
    <origin xyz="0 0 -0.34" />
    <axis xyz="0 1 0" />
    <limit lower="-1.2217" upper="0.7854" effort="150" velocity="10" />
  </joint>
  <link name="left_foot">
    <inertial>
      <origin xyz="0.00148648649 0 -0.0678378378" />
      <mass value="0.9" />
      <inertia ixx="0.0012671439" ixy="0" ixz="-3.0553324e-05" iyy="0.00318612009" iyz="0" izz="0.00391884105" />
    </inertial>
    <visual>
      <origin xyz="0.005 0 -0.045" rpy="0 0 0" />
      <geometry>
        <box size="0.11 0.07 0.04" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0775" rpy="0 0 0" />
      <geometry>
        <box size="0.224 0.13 0.025" />
      </geometry>
      <material name="accent">
        <color rgba="0.13 0.42 0.75 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.0775" rpy="0 0 0" />
      <geometry>
        <box size="0.224 0.13 0.025" />
      </geometry>
    </collision>
  </link>
  <joint name="left_ankle_roll" type="revolute">
    <parent link="left_ankle" />
    <child link="left_foot" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.5236" upper="0.5236" effort="45" velocity="10" />
  </joint>
  <link name="left_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4" />
      <inertia ixx="0.00050176" ixy="0" ixz="0" iyy="0.00050176" iyz="0" izz="0.00050176" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.056" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_shoulder_pitch" type="revolute">
    <parent link="torso" />
    <child link="left_shoulder_pitch_link" />
    <origin xyz="0 0.19 0.32" />
    <axis xyz="0 1 0" />
    <limit lower="-2.9671" upper="1.2217" effort="50" velocity="10" />
  </joint>
  <link name="left_shoulder_roll_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="0.000243" ixy="0" ixz="0" iyy="0.000243" iyz="0" izz="0.000243" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.045" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_shoulder_roll" type="revolute">
    <parent link="left_shoulder_pitch_link" />
    <child link="left_shoulder_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="0.05236" upper="2.2689" effort="50" velocity="10" />
  </joint>
  <link name="left_upper_arm">
    <inertial>
      <origin xyz="0 0 -0.135" />
      <mass value="0.95" />
      <inertia ixx="0.00316571667" ixy="0" ixz="0" iyy="0.00316571667" iyz="0" izz="0.0006156" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.135" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.19" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.135" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.19" />
      </geometry>
    </collision>
  </link>
  <joint name="left_shoulder_yaw" type="revolute">
    <parent link="left_shoulder_roll_link" />
    <child link="left_upper_arm" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.5708" upper="1.5708" effort="25" velocity="10" />
  </joint>
  <link name="left_elbow_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.35" />
      <inertia ixx="0.000273116667" ixy="0" ixz="0" iyy="0.0002268" iyz="0" izz="0.000273116667" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.074" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_elbow" type="revolute">
    <parent link="left_upper_arm" />
    <child link="left_elbow_link" />
    <origin xyz="0 0 -0.25" />
    <axis xyz="0 1 0" />
    <limit lower="-2.2689" upper="0" effort="30" velocity="10" />
  </joint>
  <link name="left_forearm">
    <inertial>
      <origin xyz="0 0 -0.115" />
      <mass value="0.6" />
      <inertia ixx="0.00158" ixy="0" ixz="0" iyy="0.00158" iyz="0" izz="0.00027" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.03" length="0.17" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.03" length="0.17" />
      </geometry>
    </collision>
  </link>
  <joint name="left_wrist_yaw" type="revolute">
    <parent link="left_elbow_link" />
    <child link="left_forearm" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.0944" upper="2.0944" effort="12" velocity="10" />
  </joint>
  <link name="left_wrist">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.15" />
      <inertia ixx="4.704e-05" ixy="0" ixz="0" iyy="4.704e-05" iyz="0" izz="4.704e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.028" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="left_wrist_pitch" type="revolute">
    <parent link="left_forearm" />
    <child link="left_wrist" />
    <origin xyz="0 0 -0.22" />
    <axis xyz="0 1 0" />
    <limit lower="-1.0472" upper="1.0472" effort="12" velocity="10" />
  </joint>
  <link name="left_hand">
    <inertial>
      <origin xyz="0 0 -0.06" />
      <mass value="0.35" />
      <inertia ixx="0.000212916667" ixy="0" ixz="0" iyy="0.000329583333" iyz="0" izz="0.000169166667" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.07 0.03 0.08" />
      </geometry>
      <material name="accent">
        <color rgba="0.13 0.42 0.75 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.07 0.03 0.08" />
      </geometry>
    </collision>
  </link>
  <joint name="left_wrist_roll" type="revolute">
    <parent link="left_wrist" />
    <child link="left_hand" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-1.6581" upper="1.6581" effort="12" velocity="10" />
  </joint>
  <link name="left_finger_link">
    <inertial>
      <origin xyz="0 0 -0.03" />
      <mass value="0.07" />
      <inertia ixx="2.2143333e-05" ixy="0" ixz="0" iyy="4.641e-05" iyz="0" izz="2.6553333e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.03" rpy="0 0 0" />
      <geometry>
        <box size="0.066 0.014 0.06" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.03" rpy="0 0 0" />
      <geometry>
        <box size="0.066 0.014 0.06" />
      </geometry>
    </collision>
  </link>
  <joint name="left_fingers" type="revolute">
    <parent link="left_hand" />
    <child link="left_finger_link" />
    <origin xyz="0 0.005 -0.1" />
    <axis xyz="1 0 0" />
    <limit lower="-1.5708" upper="0" effort="2" velocity="6" />
  </joint>
  <link name="left_thumb_link">
    <inertial>
      <origin xyz="0 0 -0.027" />
      <mass value="0.03" />
      <inertia ixx="8.2025e-06" ixy="0" ixz="0" iyy="8.2025e-06" iyz="0" izz="1.28e-06" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.027" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.016 0.055" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.027" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.016 0.055" />
      </geometry>
    </collision>
  </link>
  <joint name="left_thumb" type="revolute">
    <parent link="left_hand" />
    <child link="left_thumb_link" />
    <origin xyz="0.043 0.005 -0.04" />
    <axis xyz="1 0 0" />
    <limit lower="-1.5708" upper="0" effort="2" velocity="6" />
  </joint>
  <link name="right_hip_yaw_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.7" />
      <inertia ixx="0.0007" ixy="0" ixz="0" iyy="0.0007" iyz="0" izz="0.0007" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_hip_yaw" type="revolute">
    <parent link="pelvis" />
    <child link="right_hip_yaw_link" />
    <origin xyz="0 -0.09 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.7854" upper="0.7854" effort="45" velocity="8" />
  </joint>
  <link name="right_hip_roll_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.7" />
      <inertia ixx="0.00094192" ixy="0" ixz="0" iyy="0.00094192" iyz="0" izz="0.00094192" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.058" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_hip_roll" type="revolute">
    <parent link="right_hip_yaw_link" />
    <child link="right_hip_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.7854" upper="0.43633" effort="200" velocity="8" />
  </joint>
  <link name="right_thigh">
    <inertial>
      <origin xyz="0 0 -0.175743465" />
      <mass value="3.2" />
      <inertia ixx="0.0270351239" ixy="0" ixz="0" iyy="0.0270351239" iyz="0" izz="0.00395770676" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.17" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.052" length="0.17" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.046" length="0.14" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.27" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.046" length="0.14" />
      </geometry>
    </collision>
  </link>
  <joint name="right_hip_pitch" type="revolute">
    <parent link="right_hip_roll_link" />
    <child link="right_thigh" />
    <origin xyz="0 0 0" />
    <axis xyz="0 1 0" />
    <limit lower="-2.0071" upper="0.87266" effort="120" velocity="8" />
  </joint>
  <link name="right_shank">
    <inertial>
      <origin xyz="0 0 -0.105972168" />
      <mass value="1.9" />
      <inertia ixx="0.0206097701" ixy="0" ixz="0" iyy="0.0204683616" iyz="0" izz="0.00191422846" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.048" length="0.098" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.1" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.14" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.1" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.044" length="0.14" />
      </geometry>
    </collision>
    <visual>
      <origin xyz="0 0 -0.245" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.15" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.245" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.035" length="0.15" />
      </geometry>
    </collision>
  </link>
  <joint name="right_knee" type="revolute">
    <parent link="right_thigh" />
    <child link="right_shank" />
    <origin xyz="0 0 -0.36" />
    <axis xyz="0 1 0" />
    <limit lower="0" upper="2.4435" effort="220" velocity="10" />
  </joint>
  <link name="right_ankle">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4" />
      <inertia ixx="0.000357733333" ixy="0" ixz="0" iyy="0.0002888" iyz="0" izz="0.000357733333" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.038" length="0.08" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_ankle_pitch" type="revolute">
    <parent link="right_shank" />
    <child link="right_ankle" />
    <origin xyz="0 0 -0.34" />
    <axis xyz="0 1 0" />
    <limit lower="-1.2217" upper="0.7854" effort="150" velocity="10" />
  </joint>
  <link name="right_foot">
    <inertial>
      <origin xyz="0.00148648649 0 -0.0678378378" />
      <mass value="0.9" />
      <inertia ixx="0.0012671439" ixy="0" ixz="-3.0553324e-05" iyy="0.00318612009" iyz="0" izz="0.00391884105" />
    </inertial>
    <visual>
      <origin xyz="0.005 0 -0.045" rpy="0 0 0" />
      <geometry>
        <box size="0.11 0.07 0.04" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0775" rpy="0 0 0" />
      <geometry>
        <box size="0.224 0.13 0.025" />
      </geometry>
      <material name="accent">
        <color rgba="0.13 0.42 0.75 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.0775" rpy="0 0 0" />
      <geometry>
        <box size="0.224 0.13 0.025" />
      </geometry>
    </collision>
  </link>
  <joint name="right_ankle_roll" type="revolute">
    <parent link="right_ankle" />
    <child link="right_foot" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.5236" upper="0.5236" effort="45" velocity="10" />
  </joint>
  <link name="right_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4" />
      <inertia ixx="0.00050176" ixy="0" ixz="0" iyy="0.00050176" iyz="0" izz="0.00050176" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.056" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_shoulder_pitch" type="revolute">
    <parent link="torso" />
    <child link="right_shoulder_pitch_link" />
    <origin xyz="0 -0.19 0.32" />
    <axis xyz="0 1 0" />
    <limit lower="-2.9671" upper="1.2217" effort="50" velocity="10" />
  </joint>
  <link name="right_shoulder_roll_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="0.000243" ixy="0" ixz="0" iyy="0.000243" iyz="0" izz="0.000243" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.045" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_shoulder_roll" type="revolute">
    <parent link="right_shoulder_pitch_link" />
    <child link="right_shoulder_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-2.2689" upper="-0.05236" effort="50" velocity="10" />
  </joint>
  <link name="right_upper_arm">
    <inertial>
      <origin xyz="0 0 -0.135" />
      <mass value="0.95" />
      <inertia ixx="0.00316571667" ixy="0" ixz="0" iyy="0.00316571667" iyz="0" izz="0.0006156" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.135" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.19" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.135" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.19" />
      </geometry>
    </collision>
  </link>
  <joint name="right_shoulder_yaw" type="revolute">
    <parent link="right_shoulder_roll_link" />
    <child link="right_upper_arm" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.5708" upper="1.5708" effort="25" velocity="10" />
  </joint>
  <link name="right_elbow_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.35" />
      <inertia ixx="0.000273116667" ixy="0" ixz="0" iyy="0.0002268" iyz="0" izz="0.000273116667" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.57079633 0 0" />
      <geometry>
        <cylinder radius="0.036" length="0.074" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_elbow" type="revolute">
    <parent link="right_upper_arm" />
    <child link="right_elbow_link" />
    <origin xyz="0 0 -0.25" />
    <axis xyz="0 1 0" />
    <limit lower="-2.2689" upper="0" effort="30" velocity="10" />
  </joint>
  <link name="right_forearm">
    <inertial>
      <origin xyz="0 0 -0.115" />
      <mass value="0.6" />
      <inertia ixx="0.00158" ixy="0" ixz="0" iyy="0.00158" iyz="0" izz="0.00027" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.03" length="0.17" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.115" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.03" length="0.17" />
      </geometry>
    </collision>
  </link>
  <joint name="right_wrist_yaw" type="revolute">
    <parent link="right_elbow_link" />
    <child link="right_forearm" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.0944" upper="2.0944" effort="12" velocity="10" />
  </joint>
  <link name="right_wrist">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.15" />
      <inertia ixx="4.704e-05" ixy="0" ixz="0" iyy="4.704e-05" iyz="0" izz="4.704e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.028" />
      </geometry>
      <material name="joint">
        <color rgba="0.2 0.22 0.27 1" />
      </material>
    </visual>
  </link>
  <joint name="right_wrist_pitch" type="revolute">
    <parent link="right_forearm" />
    <child link="right_wrist" />
    <origin xyz="0 0 -0.22" />
    <axis xyz="0 1 0" />
    <limit lower="-1.0472" upper="1.0472" effort="12" velocity="10" />
  </joint>
  <link name="right_hand">
    <inertial>
      <origin xyz="0 0 -0.06" />
      <mass value="0.35" />
      <inertia ixx="0.000212916667" ixy="0" ixz="0" iyy="0.000329583333" iyz="0" izz="0.000169166667" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.07 0.03 0.08" />
      </geometry>
      <material name="accent">
        <color rgba="0.13 0.42 0.75 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.06" rpy="0 0 0" />
      <geometry>
        <box size="0.07 0.03 0.08" />
      </geometry>
    </collision>
  </link>
  <joint name="right_wrist_roll" type="revolute">
    <parent link="right_wrist" />
    <child link="right_hand" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-1.6581" upper="1.6581" effort="12" velocity="10" />
  </joint>
  <link name="right_finger_link">
    <inertial>
      <origin xyz="0 0 -0.03" />
      <mass value="0.07" />
      <inertia ixx="2.2143333e-05" ixy="0" ixz="0" iyy="4.641e-05" iyz="0" izz="2.6553333e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.03" rpy="0 0 0" />
      <geometry>
        <box size="0.066 0.014 0.06" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.03" rpy="0 0 0" />
      <geometry>
        <box size="0.066 0.014 0.06" />
      </geometry>
    </collision>
  </link>
  <joint name="right_fingers" type="revolute">
    <parent link="right_hand" />
    <child link="right_finger_link" />
    <origin xyz="0 -0.005 -0.1" />
    <axis xyz="1 0 0" />
    <limit lower="0" upper="1.5708" effort="2" velocity="6" />
  </joint>
  <link name="right_thumb_link">
    <inertial>
      <origin xyz="0 0 -0.027" />
      <mass value="0.03" />
      <inertia ixx="8.2025e-06" ixy="0" ixz="0" iyy="8.2025e-06" iyz="0" izz="1.28e-06" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.027" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.016 0.055" />
      </geometry>
      <material name="shell">
        <color rgba="0.88 0.9 0.93 1" />
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 -0.027" rpy="0 0 0" />
      <geometry>
        <box size="0.016 0.016 0.055" />
      </geometry>
    </collision>
  </link>
  <joint name="right_thumb" type="revolute">
    <parent link="right_hand" />
    <child link="right_thumb_link" />
    <origin xyz="0.043 -0.005 -0.04" />
    <axis xyz="1 0 0" />
    <limit lower="0" upper="1.5708" effort="2" velocity="6" />
  </joint>
</robot>
